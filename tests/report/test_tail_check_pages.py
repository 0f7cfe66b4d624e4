"""The report and the tables show a strength result's bounds, lots and checks as it states them."""

import pytest
from drawings import Drawn, assert_close, document_of, result_of, weibull_paper
from portfolios import warned

from riskpred.report.tail.pages import tail_pages


@pytest.fixture
def document():
    found = document_of("tail")
    found["unit"] = "psi"
    found["inputs"][0]["columns"]["lot"] = "Batch"
    found["config"]["spec_limit"] = 512.5
    for i, group in enumerate(found["groups"]):
        group["percentiles"][0] |= {"estimate": 600 + i, "lower_bound": 550 + i, "basis": "B"}
        group["percentiles"][0] |= {"bound_method": "lots", "pooled_lower_bound": 570 + i}
        group["lots"] = {"count": 5, "p_value": [0.012, None][i]}
        group["below_limit"] = {"estimate": 0.01 * (i + 1), "upper_bound": 0.04 * (i + 1)}
        group |= {"outliers": [], "without_outliers": [], "fit_test": None}
    first, least = found["groups"][0], found["diagnostics"]["groups"][0]["values"][0]
    first["outliers"] = [{"row": 1207, "value": least, "file": None}]
    first["without_outliers"] = [
        {"probability": 0.05, "estimate": 640, "lower_bound": 610, "upper_bound": 660}
    ]
    first["fit_test"] = {"statistic": 1.25, "p_value": 0.031, "tested": 12}
    return found


def words(blocks):
    return " ".join(block["text"] for block in blocks if "text" in block)


def rows_under(blocks, column):
    """Without the group's name."""
    (found,) = (x for x in blocks if x["kind"] == "table" and column in x["header"])
    return [row[1:] for row in found["rows"]]


def test_page_one(document):
    page = tail_pages(document).summary
    said, second = words(page), document["groups"][1]["name"]
    assert "at least 550.0 psi (B-basis)." in said
    assert f"512.5 psi is greatest in group {second}, where it is about 2.00%" in said
    assert "at most 8.00%" in said
    assert "The bound comes from the variation within and between lots." in said
    assert [row[2] for row in rows_under(page, "Estimate")] == ["B-basis: 550.0", "B-basis: 551.0"]


def test_details(document):
    pages = tail_pages(document).details + tail_pages(document).appendix
    assert rows_under(pages, "Row")[0][0] == "1207"
    assert rows_under(pages, "Without them") == [
        ["5th percentile", "600.0", "640.0", "550.0", "610.0"]
    ]
    assert rows_under(pages, "Lots") == [["5", "p = 0.012"], ["5", "cannot be made"]]
    assert rows_under(pages, "If lots are ignored")[1] == ["5th percentile", "551.0", "571.0"]
    assert rows_under(pages, "95% upper bound") == [["1.00%", "4.00%"], ["2.00%", "8.00%"]]
    assert "for 12 of the values kept, taken at random, is 1.25, with p = 0.031" in words(pages)


def test_a_suspect_value_is_ringed_where_it_is_plotted(document):
    panels = Drawn(document)["tail_probability"].axes
    (ring,), none = ([x for x in axes.lines if x.get_label() == "Suspect"] for axes in panels)
    found = document["diagnostics"]["groups"][0]
    assert_close(ring.get_xydata(), [[found["values"][0], weibull_paper(found["shares"])[0]]])
    assert not none


def test_tables(document):
    result = result_of("tail", document)
    assert list(result.outliers["row"]) == [1207]
    assert list(result.without_outliers["estimate"]) == [640]
    assert list(result.percentiles["pooled_lower_bound"]) == [570, 571]
    columns = ["lots_count", "below_limit_upper_bound", "fit_test_p_value"]
    assert list(result.groups.loc[0, columns]) == [5, 0.04, 0.031]
    assert not {"fit_test", "outliers"} & set(result.groups)


def test_a_stored_result_claims_none_of_this():
    pages = tail_pages(document_of("tail"))
    said = words(pages.blocks)
    assert "The bound and the interval come from the profile likelihood." in said
    assert not any(word in said for word in ("basis", "Suspect", "lots", "the limit"))


def test_a_cut_at_a_stated_value(document):
    document["groups"][0] |= {"cut_quantile": 2 / 3, "cut_value": 712.5}
    assert rows_under(tail_pages(document).summary, "Censored")[0][1] == "above 712.5 (66.7%)"


def test_curves_of_intervals_have_no_bands(document):
    document["warnings"].append(warned("interval_values", ""))
    assert not Drawn(document)["tail_curves"].axes[0].collections
