"""Each command's figures, by the names of their PNG files. The pages say which a result has."""

from pkgutil import resolve_name

from matplotlib.figure import Figure

from riskpred.commands import command_of
from riskpred.report.field import backtest, coverage
from riskpred.report.field.assess import (
    batches,
    checks,
    data,
    fit,
    forecast,
    life,
    progress,
    recall,
    terms,
    uncertainty,
)
from riskpred.report.field.assess.variation import rates
from riskpred.report.field.portfolio import figures as portfolio_figures
from riskpred.report.field.sweep import figures as sweep_figures
from riskpred.report.tail import fit as tail_fit
from riskpred.report.tail import groups, study
from riskpred.results.document import SavedDocument

ASSESS = {
    "forecast": forecast.forecast_figure,
    "in_service": forecast.in_service_figure,
    "recall": recall.recall_figure,
    "cost_and_harm": recall.cost_and_harm_figure,
    "life": life.life_figure,
    "terms": terms.terms_figure,
    "progress": progress.progress_figure,
    "events": data.events_figure,
    "delay": data.delay_figure,
    "reports_by_batch": batches.reports_by_batch_figure,
    "fraction_failing": fit.fraction_failing_figure,
    "likelihood": fit.likelihood_figure,
    "probability_plot": checks.probability_plot,
    "mean_count": checks.mean_count_figure,
    "reports_over_time": checks.reports_over_time_figure,
    "bootstrap": checks.bootstrap_figure,
    "scope": batches.scope_figure,
    "uncertainty": uncertainty.uncertainty_figure,
    "ranges": uncertainty.ranges_figure,
    "use_by_age": data.use_by_age_figure,
    "rate_by_build": rates.rate_by_build_figure,
    "claims_by_build": rates.claims_by_build_figure,
    "rate_by_calendar": rates.rate_by_calendar_figure,
    "rate_by_age": rates.rate_by_age_figure,
    "rate_by_group": rates.rate_by_group_figure,
    "probability_by_group": rates.probability_by_group_figure,
}
SWEEP = {
    "forecasts": sweep_figures.forecasts,
    "tornado": sweep_figures.tornado,
    "heat_map": sweep_figures.heat_map,
}
PORTFOLIO = portfolio_figures.FIGURES
BACKTEST = {"backtests": backtest.backtests_figure}
COVERAGE = {"misses": coverage.misses_figure}
TAIL = {
    "tail_by_cut": tail_fit.by_cut_figure,
    "tail_probability": tail_fit.probability_plot,
    "tail_bootstrap": tail_fit.bootstrap_figure,
    "tail_beliefs": tail_fit.beliefs_figure,
    "tail_plane": tail_fit.plane_figure,
    "tail_data": groups.boxes_and_run_figure,
    "tail_curves": groups.curves_figure,
    "tail_residuals": groups.residuals_figure,
}
TAIL_STUDY = {"study_errors": study.errors_figure}


def draw_figure(document: SavedDocument, name: str) -> Figure:
    figure: Figure = resolve_name(command_of(document).figures)[name](document)
    return figure
