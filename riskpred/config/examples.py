"""The shipped example configs, and copying one to a folder of the user's."""

import re
from pathlib import Path

from riskpred.errors import InputError
from riskpred.notices import Place, listed, quoted, suggestion

DATA_PATH = re.compile(r"\.\./data/([\w/.-]+)")
BASE = re.compile(r"^extends: (\w+\.yaml)", re.MULTILINE)


def bundled(folder: str) -> Path:
    """`configs` or `data`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    inside = package / "bundled" / folder
    return inside if inside.is_dir() else package.parent / folder


def example_names() -> list[str]:
    return sorted(path.stem for path in bundled("configs").glob("*.yaml"))


def write_example(name: str, folder: Path) -> list[Path]:
    """Write config.yaml and what it needs. No file is overwritten."""
    if name not in example_names():
        raise InputError.about(
            Place("--example"),
            f"--example {quoted(name)} is unknown.",
            suggestion(name, example_names()).strip(),
            f"The examples are {listed(example_names(), 30)}.",
        )
    return write_new(_files_of(name, folder), folder)


def write_new(files: dict[Path, bytes], folder: Path) -> list[Path]:
    """Write all of these files in the folder, or none if any exists."""
    try:
        for path in files:
            if path.exists() or path.is_symlink():
                raise InputError.about(
                    Place(str(path)),
                    f"{path} exists already.",
                    "Choose another folder, or move it.",
                )
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            path.write_bytes(content)
    except OSError as error:
        raise InputError.about(
            Place(str(folder)), f"{folder} cannot be written: {error.strerror}.", "Choose another."
        ) from None
    return list(files)


def _files_of(name: str, folder: Path) -> dict[Path, bytes]:
    """The example, its tables and the configs that it extends, as they will lie in the folder."""
    files: dict[Path, bytes] = {}
    pending = [(f"{name}.yaml", "config.yaml")]
    while pending:
        source, target = pending.pop()
        text = (bundled("configs") / source).read_text(encoding="utf-8")
        files[folder / target] = DATA_PATH.sub(lambda m: Path(m[1]).name, text).encode()
        for table in DATA_PATH.findall(text):
            files[folder / Path(table).name] = (bundled("data") / table).read_bytes()
        pending += [(base, base) for base in BASE.findall(text)]
    return files


def command_for(name: str) -> str:
    """The command that an example's opening comment says to run."""
    text = (bundled("configs") / f"{name}.yaml").read_text(encoding="utf-8")
    return str(re.findall(r"# Run it with: riskpred ([\w-]+)", text)[0])
