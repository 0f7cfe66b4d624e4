"""Reading use, samples of rates, and tracked retirements."""

import numpy as np
import pytest
from scipy import stats

from riskpred.analyses.field.load import Loader
from riskpred.analyses.run import read_config, resolved
from riskpred.config.field import FieldConfig
from riskpred.errors import InputError

BATCHES = "batch,age,units\nA,20,500\nB,30,500\n"
CLAIMS = "batch,age,Odometer,Hours\nA,5,6000,1.5\nA,15,,2\nB,25,30000,1\n"
USAGE = "model.usage={unit: mile, rate: {mean: 1100, sd: 500}, limit: 36000}"
RETIRED = [30, 45, 52, 70, 88]


@pytest.fixture
def load(tmp_path, monkeypatch):
    """The study and the reader, of claims or of the life table `life`."""
    monkeypatch.chdir(tmp_path)

    def load(*settings, **files):
        for name, text in ({"batches": BATCHES, "claims": CLAIMS} | files).items():
            (tmp_path / f"{name}.csv").write_text(text)
        data = {"batches": "batches.csv", "failures": "claims.csv"}
        tree = {
            "time_unit": "month",
            "data": {"life_table": "life.csv"} if "life" in files else data,
            "forecast": {"horizon": 12},
        }
        config = read_config(FieldConfig, tree, settings)
        assert read_config(FieldConfig, resolved(config)) == config
        loader = Loader()
        return loader.study(config), loader.reader

    return load


def readings(study):
    return np.nan_to_num(study.fleet.failures.reading, nan=-1).tolist()


def test_readings_are_read_only_with_usage(load):
    assert readings(load(USAGE)[0]) == [6000, -1, 30000]
    assert readings(load("data.failures.columns.usage=Odometer")[0]) == [-1, -1, -1]


def test_a_reading_past_the_limit_is_refused_or_left_out(load):
    claims = CLAIMS + "B,28,41000,1\n"
    with pytest.raises(InputError, match="41,000 is past"):
        load(USAGE, claims=claims)
    study, reader = load(USAGE, "data.leave_out=past_warranty", claims=claims)
    assert study.fleet.reports == 3
    assert reader.accounts[1]["left_out"] == {"past the warranty": 1}


def test_zero_and_absurd_readings_count_as_none(load):
    study, reader = load(USAGE, claims=CLAIMS + "B,28,0,1\nB,20,1,1\n")
    assert readings(study) == [6000, -1, 30000, -1, -1]
    assert {"reading_zero", "reading_absurd"} <= {x.code for x in reader.warnings}


@pytest.mark.parametrize("header", ["Hours", "Age (hours)", "Engine Hours"])
def test_a_life_table_may_be_in_units_of_use(load, header):
    life = f"{header},status,count\n230,F,1\n900,S,40\n"
    usage = "model.usage={unit: hour, rate: 25}"
    study, _ = load(usage, life=life)
    assert study.model.usage.ages_in_use
    assert study.fleet.rows.upper.tolist() == [230, 900]
    with pytest.raises(InputError, match="units of use cannot be combined"):
        load(usage, "model.warranty=36", life=life)


def test_beside_an_age_a_life_table_has_readings(load):
    study, _ = load(USAGE, life="age,status,Mileage\n5,F,7000\n9,S,8000\n")
    assert not study.model.usage.ages_in_use
    assert readings(study) == [7000]


@pytest.mark.parametrize(
    "rates", ["Miles per month,count\n500,2\n2000,1\n", "age,Odometer\n2,1000\n4,2000\n3,6000\n"]
)
def test_a_sample_gives_the_rates(load, rates):
    study, reader = load(USAGE, "model.usage.rate.sample=rates.csv", rates=rates)
    assert study.model.usage.sample.tolist() == [500, 500, 2000]
    assert study.model.usage.mean == 1000
    assert "usage_sample" in reader.hashes


@pytest.mark.parametrize(
    ("settings", "files", "said"),
    [
        (["model.usage.rate.sample=claims.csv"], {}, "heavy users"),
        ([], {"claims": "batch,age,Odometer (km)\nA,5,6000\n"}, "names the unit km"),
        ([], {"claims": "batch,age,Odometer,Mileage\nA,5,60,60\n"}, "could each be"),
        ([], {"claims": "batch,age,Odometer\nA,5,-60\n"}, "from 0 up"),
        (["model.usage.rate=1"], {"claims": "batch,age,usage\n" + "A,5,6000\n" * 5}, "median rate"),
        (["model.usage.drives=retirement"], {}, "no model.retirement"),
        (["model.usage.drives=retirement", "model.retirement.estimate=x.csv"], {}, "count twice"),
        (["model.retirement.estimate=removed"], {}, "only a life table"),
        (
            ["model.usage.rate.sample={file: rates.csv, columns: {rate: Miles/yr}}"],
            {"rates": "Miles/yr\n9000\n12000\n"},
            "for each year",
        ),
        (
            ["model.retirement.estimate=tracked.csv"],
            {"tracked": "age,status\n5,failed\n6,removed\n"},
            "not clear which retired",
        ),
    ],
)
def test_what_cannot_be_right_is_refused(load, settings, files, said):
    with pytest.raises(InputError, match=said):
        load(USAGE, *settings, **files)


def assert_is_the_fit(retirement):
    censored = stats.CensoredData(uncensored=RETIRED, right=[20] + [60] * 4)
    shape, _, scale = stats.weibull_min.fit(censored, 3, floc=0, scale=70)
    assert 1 / retirement.sigma == pytest.approx(shape, rel=1e-3)
    assert np.exp(retirement.mu) == pytest.approx(scale, rel=1e-3)


def table(word):
    return "age,status,count\n20,failed,1\n60,running,4\n" + "".join(
        f"{x},{word},1\n" for x in RETIRED
    )


def test_a_tracked_sample_takes_the_place_of_an_assumed_retirement(load):
    settings = ("model.retirement={mean: 98, shape: 2}", "model.retirement.estimate=tracked.csv")
    study, reader = load(*settings, tracked=table("Scrapped"))
    assert_is_the_fit(study.model.retirement)
    assert study.model.retirement_ahead is None
    assert reader.accounts[-1]["retired"] == study.tracked.failed.sum() == 5


def test_a_stated_sd_of_retirement_is_kept_for_a_range_of_means(load):
    study, _ = load("model.retirement={mean: {range: [85, 110]}, sd: 40}")
    assert study.retirement_sd == 40


def test_removed_rows_go_with_retirement_and_can_estimate_it(load):
    study, _ = load("model.retirement.estimate=removed", life=table("removed"))
    assert_is_the_fit(study.model.retirement_ahead)
    assert study.model.retirement is None
    study, _ = load("model.retirement={mean: 98, shape: 2}", life=table("removed"))
    assert study.model.retirement_ahead.mean == pytest.approx(98)
    assert study.tracked is None
