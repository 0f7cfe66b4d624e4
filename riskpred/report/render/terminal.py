"""What the terminal shows. Everything is printed as plain text, never as markup."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import assert_never

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from riskpred.report.blocks import Block, FactsBlock, TableBlock
from riskpred.results.wording import printable
from riskpred.runtime.progress import Advance, Progress, silent

NARROWEST_WORDS = 14  # characters of a column of text


def console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(message: str, style: str = "") -> None:
    console().print(Text(printable(message), style), soft_wrap=True)


def complain(label: str, message: str, colour: str) -> None:
    line = Text.assemble((f"{label}: ", f"bold {colour}"), printable(message))
    console(stderr=True).print(line, soft_wrap=True)


def show(blocks: Iterable[Block]) -> None:
    out = console()
    for block in blocks:
        match block["kind"]:
            case "lead" | "text":
                out.print(Text(printable(block["text"])), soft_wrap=True)
            case "heading":
                out.print(Text(printable(block["text"]), "bold"), soft_wrap=True)
            case "facts":
                out.print(Text(printable(_facts(block))), soft_wrap=True)
            case "points":
                out.print()
                out.print(Text(printable(block["title"]), "bold"))
                for item in block["items"]:
                    out.print(Text(printable(f"- {item}")), soft_wrap=True)
            case "table":
                out.print()
                out.print(_table(block, out.width))
            case "note" | "figure" | "cards" | "warnings":
                pass  # for the PDF alone; a result's warnings go to standard error
            case _:
                assert_never(block)


def _facts(block: FactsBlock) -> str:
    facts = [f"{value} {label}".partition("\n") for value, label in block["items"]]
    if any(aside for _, _, aside in facts):
        return "\n".join(
            f"  {fact} ({aside})" if aside else f"  {fact}" for fact, _, aside in facts
        )
    return "; ".join(fact for fact, _, _ in facts) + "."


def _figure_widths(block: TableBlock, room: int) -> dict[int, int]:
    """The widths to keep for columns of figures, by index, so that headers and words wrap first."""
    whole, least = [], {}
    for i, name in enumerate(block["header"]):
        lines = [line for row in block["rows"] for line in row[i].split("\n")]
        whole.append(max(map(cell_len, [name, *lines])))
        if i >= block["words"]:
            least[i] = max(map(cell_len, [*name.split(" "), *lines]))
    room -= 3 * (len(whole) - 1)  # the gaps
    can = sum(least.values()) + NARROWEST_WORDS * block["words"] <= room
    return least if can and sum(whole) > room else {}


def _table(block: TableBlock, room: int) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    widths = _figure_widths(block, room)
    for i, name in enumerate(block["header"]):
        table.add_column(
            Text(printable(name)),
            justify="left" if i < block["words"] else "right",
            overflow="fold",
            width=widths.get(i),
        )
    for row in block["rows"]:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal."""
    errors = console(stderr=True)
    if not errors.is_terminal:
        yield silent
        return
    from rich.progress import Progress as Bar

    with Bar(console=errors, transient=True, redirect_stdout=False) as bar:

        def start(stage: str) -> Advance:
            task = bar.add_task(stage, total=1.0)
            return lambda share: bar.advance(task, share)

        yield start
