"""The layering that docs/architecture.md describes."""

import re

from support import ROOT

LAYERS = ["cli", "analyses", "report", "inputs", "results", "config", "field strength", "stats"]


def test_a_folder_imports_only_from_those_below_it():
    depth = {name: i for i, layer in enumerate(LAYERS) for name in layer.split()}
    imports = {
        (path.parent.name, used)
        for path in (ROOT / "riskpred").glob("*/*.py")
        for used in re.findall(r"from riskpred\.(\w+)", path.read_text(encoding="utf-8"))
        if used in depth and used != path.parent.name
    }
    assert ("analyses", "field") in imports
    assert not {(own, used) for own, used in imports if depth[used] <= depth[own]}
