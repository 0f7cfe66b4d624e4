"""Each command's figures, by the names of their PNG files. The pages say which a result has."""

from pkgutil import resolve_name

from matplotlib.figure import Figure

from riskpred.commands import command_of
from riskpred.report.field.assess import (
    batch_figures,
    check_figures,
    data_figures,
    decision_figures,
    fit_figures,
    forecast_figures,
    scope_figures,
    uncertainty_figures,
    usage_figures,
)
from riskpred.report.field.assess.variation import group_figures as field_group_figures
from riskpred.report.field.assess.variation import rate_figures, steady_figures
from riskpred.report.field.backtest import figures as backtest_figures
from riskpred.report.field.coverage import figures as coverage_figures
from riskpred.report.field.portfolio import figures as portfolio_figures
from riskpred.report.field.sweep import figures as sweep_figures
from riskpred.report.tail import fit_figures as tail_fit_figures
from riskpred.report.tail import group_figures, prior_figures
from riskpred.report.tail.study import figures as study_figures
from riskpred.results.document import SavedDocument

ASSESS = {
    "forecast": forecast_figures.forecast,
    "periods": forecast_figures.periods,
    "in_service": forecast_figures.in_service,
    "recall": decision_figures.recall,
    "events": data_figures.events,
    "delay": data_figures.delay,
    "reports_by_batch": batch_figures.reports_by_batch,
    "fraction_failing": fit_figures.fraction_failing,
    "likelihood": fit_figures.likelihood,
    "probability_plot": check_figures.probability_plot,
    "mean_count": check_figures.mean_count,
    "reports_over_time": check_figures.reports_over_time,
    "bootstrap": check_figures.bootstrap,
    "scope": scope_figures.scope,
    "uncertainty": uncertainty_figures.uncertainty,
    "ranges": uncertainty_figures.ranges,
    "use_by_age": usage_figures.use_by_age,
    "rate_by_build": rate_figures.rate_by_build,
    "claims_by_build": rate_figures.claims_by_build,
    "rate_by_calendar": rate_figures.rate_by_calendar,
    "rate_by_age": rate_figures.rate_by_age,
    "rate_by_group": field_group_figures.rate_by_group,
    "probability_by_group": field_group_figures.probability_by_group,
    "steady_forecast": steady_figures.steady_forecast,
}
SWEEP = {
    "forecasts": sweep_figures.forecasts,
    "tornado": sweep_figures.tornado,
    "heat_map": sweep_figures.heat_map,
}
PORTFOLIO = portfolio_figures.FIGURES
BACKTEST = {"backtests": backtest_figures.backtests}
COVERAGE = {"misses": coverage_figures.misses}
TAIL = {
    "tail_by_cut": tail_fit_figures.by_cut,
    "tail_probability": tail_fit_figures.probability_plot,
    "tail_bootstrap": tail_fit_figures.bootstrap,
    "tail_beliefs": prior_figures.beliefs,
    "tail_plane": prior_figures.plane,
    "tail_data": group_figures.boxes_and_run,
    "tail_curves": group_figures.curves,
    "tail_residuals": group_figures.residuals,
}
TAIL_STUDY = {"study_errors": study_figures.errors}


def draw_figure(document: SavedDocument, name: str) -> Figure:
    figure: Figure = resolve_name(command_of(document).figures)[name](document)
    return figure
