"""What a sweep's figures draw is what its result says."""

import numpy as np
from drawings import (
    Drawn,
    assert_bands,
    assert_close,
    assert_lines,
    column,
    document_of,
    figures_of,
    from_zero,
    segments,
    tick_labels,
)

from riskpred.results import wording

LABELS = [f"retirement mean {m}; retirement shape {s}" for m in (85, 98) for s in (1.5, 2)]


def curve(cell, key="expected"):
    return from_zero(cell["forecast"], "horizon"), from_zero(cell["forecast"], key)


def test_forecasts():
    document, (axes,) = document_of("sweep"), figures_of("sweep")["forecasts"].axes
    cells, pooled = document["cells"], document["pooled"]
    assert_lines(axes, *((label, *curve(x)) for label, x in zip(LABELS, cells, strict=True)))
    assert_bands(axes, (from_zero(pooled, "horizon"), *from_zero(pooled, "integrated").T))


def test_forecasts_with_no_failures_are_the_bounds():
    document = document_of("sweep")
    for cell in document["cells"]:
        for row in cell["forecast"]:
            row["expected"] = None
    (axes,) = Drawn(document)["forecasts"].axes
    pairs = zip(LABELS, document["cells"], strict=True)
    assert_lines(axes, *((label, *curve(cell, "planning_bound")) for label, cell in pairs))


def test_many_forecasts_are_coloured_by_the_key_that_matters_most():
    document = document_of("sweep")
    assert document["sensitivity"][0]["key"] == "model.retirement.shape"
    document["diagnostics"]["factors"][0]["values"] *= 3
    cells = document["cells"] = document["cells"] * 3
    cells[0] = {
        "settings": cells[0]["settings"],
        "scenario": None,
        "fitted": False,
        "error": "no estimate",
    }
    (axes,) = Drawn(document)["forecasts"].axes
    assert_lines(axes, ("retirement shape 1.5", [], []), ("retirement shape 2", [], []))
    for lines, own in zip(segments(axes), (cells[2::2], cells[1::2]), strict=True):
        assert_close(lines, [np.column_stack(curve(cell)) for cell in own])


def test_tornado():
    ranking = document_of("sweep")["sensitivity"]
    for axes, plan in zip(figures_of("sweep")["tornado"].axes, (None, "letter"), strict=True):
        rows = [row for row in ranking if row["plan"] == plan]
        ends = [(x.get_center()[1], x.get_x(), x.get_x() + x.get_width()) for x in axes.patches]
        wanted = [range(len(rows)), column(rows, "lowest"), column(rows, "highest")]
        assert_close(np.transpose(ends), wanted)
        assert tick_labels(axes.yaxis) == [wording.setting_name(row["key"]) for row in rows]
        assert [(text.get_text(), text.xy) for text in axes.texts] == [
            (row[f"{end}_at"], (row[end], i))
            for i, row in enumerate(rows)
            for end in ("lowest", "highest")
        ]


def test_heat_map():
    document, (axes, _) = document_of("sweep"), figures_of("sweep")["heat_map"].axes
    table = document["diagnostics"]["heat"]["values"]
    assert_close(axes.images[0].get_array(), table)
    assert {text.get_position(): text.get_text() for text in axes.texts} == {
        (across, down): wording.expected(value) for (down, across), value in np.ndenumerate(table)
    }
    assert (axes.get_ylabel(), tick_labels(axes.yaxis)) == ("retirement mean", ["85", "98"])
    assert (axes.get_xlabel(), tick_labels(axes.xaxis)) == ("retirement shape", ["1.5", "2"])
