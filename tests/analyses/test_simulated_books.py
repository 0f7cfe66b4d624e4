"""A quick part of benchmarks/portfolio_validation.py, and the example that it is made like."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.portfolio_validation import SHOCKS, trial
from data.simulated.book import EXAMPLE_SEED, simulate
from riskpred.config.examples import bundled


def test_the_example_workbook_is_the_one_whose_truth_is_stated():
    path = bundled("data") / "simulated" / "simulated_book.xlsx"
    saved = pd.read_excel(path, "Claims", engine="openpyxl")
    book = simulate(np.random.default_rng(EXAMPLE_SEED))
    assert saved["Serial"].tolist() == book.claims["Serial"].tolist()
    assert saved["Cost"].tolist() == pytest.approx(book.claims["Cost"].tolist())
    assert f"{book.to_come['Cost'].sum():,.0f}" in (bundled("data") / "README.md").read_text(
        "utf-8"
    )


@pytest.mark.slow
@pytest.mark.parametrize("shock", SHOCKS.values())
def test_a_books_totals_hold_what_came(shock):
    errors, held, widths = np.transpose(trial(shock, 202 if shock else 100))
    assert held.all()
    assert (widths < 3).all()
    assert (np.abs(errors) < 0.15 + shock).all()
