"""`riskpred portfolio`: every part assessed, ranked and totalled, with alarms."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from riskpred.analyses import run
from riskpred.analyses.field.fitted import weighed_delays
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.portfolio import rows
from riskpred.analyses.field.portfolio.book import PreparedBook, open_book
from riskpred.analyses.field.portfolio.close import close
from riskpred.analyses.field.portfolio.part import KINDS, Assessed, Failed, assess_part
from riskpred.analyses.field.portfolio.previous import add_new_units, compare
from riskpred.analyses.field.portfolio.warnings import book_warnings, price_warnings, unread_costs
from riskpred.analyses.field.sections import data_section, late_reports, worked_out
from riskpred.analyses.field.spares import spares_for
from riskpred.analyses.field.study import Study, price_factors
from riskpred.analyses.request import Request
from riskpred.analyses.result import Portfolio
from riskpred.analyses.resume import finished_tasks
from riskpred.analyses.run import no_estimate
from riskpred.config import portfolio as schema
from riskpred.config.layers import Source
from riskpred.field.prediction.totals import Totals, add_up
from riskpred.notices import Remedy, quoted
from riskpred.results.common import restored, stored
from riskpred.results.field.portfolio import FailedMode, FittedMode, ModeChange, PortfolioDocument
from riskpred.runtime.process import one_thread
from riskpred.runtime.workers import Runner, Task

JOURNAL_FORMAT = 6  # a journal in another is not resumed


def portfolio(
    config: Source, *, jobs: int | None = None, scheduler: str | None = None
) -> Portfolio:
    """Split the failures by their `mode` column, assess each part, and total them.

    Parts run on `jobs` cores (default: all), or on the Dask cluster at the address `scheduler`.
    """
    return run_portfolio(Request(config, runner=Runner(jobs, scheduler)))


def run_portfolio(request: Request) -> Portfolio:
    """With a folder, finished parts are kept there, and a repeated run starts from them."""
    tree, loader = run.confirmed_tree(request.source, request.settings), Loader()
    output = request.folder.resolve() if request.folder else None
    prepared = open_book(tree, run.source_name(request.source), loader, lambda x: x == output)
    config, book, count = prepared.config, prepared.book, len(prepared.parts)
    if not count:
        raise no_estimate(
            "No failure is counted, so there is no part to forecast.",
            Remedy(
                "For a bound with no failures, run riskpred assess with a range for the shape.",
                keys=("model.failure.shape",),
            ),
        )
    recent = (config.portfolio or schema.Portfolio()).recent
    back = prepared.earlier.back if prepared.earlier else None

    # The workers wait for these two, which hardly need the interpreter lock.
    with ThreadPoolExecutor(1) as pool, one_thread():
        pricing = pool.submit(one_thread()(lambda: prepared.prices))
        whole = replace(book.whole, delays=weighed_delays(book.whole))
        prices = pricing.result()

    def task(index: int) -> Task[Assessed | Failed]:
        name, priced = book.names[index], prices[index] is not None
        return partial(
            assess_part,
            name,
            book.study(index, whole.delays),
            prepared.ends_life,
            priced,
            recent,
            back,
        )

    identity = [JOURNAL_FORMAT, run.resolved(config), loader.reader.hashes, back]
    with finished_tasks(request, "Parts", identity, task, count, KINDS) as journal:
        outcomes = [journal[index] for index in range(count)]
    return Portfolio(
        run.finished(_document(prepared, whole, outcomes, loader)), loader.reader.frames
    )


@one_thread()
def _document(
    prepared: PreparedBook, whole: Study, outcomes: list[Assessed | Failed], loader: Loader
) -> PortfolioDocument:
    config = prepared.config
    done = {index: x for index, x in enumerate(outcomes) if x["fitted"]}
    failed: list[FailedMode] = [
        {
            "mode": part.name,
            "reports": part.reports,
            "fitted": False,
            "paid_to_date": part.paid_to_date,
            "error": x["reason"]["message"],
        }
        for part, x in zip(prepared.parts, outcomes, strict=True)
        if not x["fitted"]
    ]
    failed.sort(key=lambda mode: -mode["reports"])
    if not done:
        reasons = {
            part.name: restored(x["reason"])
            for part, x in zip(prepared.parts, outcomes, strict=True)
            if not x["fitted"]
        }
        name = failed[0]["mode"]
        said = f"No part has an estimate. {quoted(name)}: {reasons[name].finding}"
        raise no_estimate(said, *reasons[name].remedies)
    found, sold = _totals(prepared, done)
    entries = []
    for (index, x), outlook, of_sold in zip(done.items(), found.parts, sold.parts, strict=True):
        part, price, spares = prepared.parts[index], prepared.prices[index], None
        own = [*x["warnings"], *map(stored, price_warnings(price))]
        on_their_way = x["late"].expected * price.mean if x["late"] and price else 0.0
        reserve = rows.reserve_of(whole, outlook, on_their_way)
        if x["demand"] and (study := prepared.book.study(index, whole.delays)).forecast.spares:
            demand = outlook.counts.rivalled or x["demand"]
            spares = spares_for(study, study.forecast.spares, demand)
        row = rows.mode_row(whole, part, outlook, of_sold, reserve, spares, own)
        entries.append((row, rows.panel(prepared, part, outlook)))
    entries.sort(key=lambda entry: _rank(entry[0]))
    fitted = [row for row, _ in entries]
    modes: list[FittedMode | FailedMode] = [*fitted, *failed]

    tests = [
        (prepared.parts[index].name, test) for index, x in done.items() for test in x["evidence"]
    ]
    alarms, charts = rows.alarm_rows(prepared, tests)
    rates = {prepared.parts[index].name: x["rates"] for index, x in done.items()}
    alarmed = dict.fromkeys(alarm["mode"] for alarm in alarms)
    on_their_way = sum(x["reserve"]["on_their_way"] or 0.0 for x in fitted if x["reserve"])
    reserve = rows.reserve_of(whole, found.total, on_their_way)
    warnings, previous = [*prepared.warnings, *unread_costs(prepared, loader.reader.accounts)], None
    changes: list[ModeChange] = []
    if prepared.earlier:
        old = {part.name: part.old for part in prepared.parts}
        since = run.resolved(config.data)["observed_from"]
        previous, changes, doubts = compare(prepared.earlier, whole, since, modes, old, reserve)
        shares = {prepared.parts[index].name: x["new_share"] for index, x in done.items()}
        add_new_units(previous["total"], changes, shares)
        warnings += doubts
        warnings += close(prepared, previous, changes, since == prepared.earlier.observed_from)
    warnings = [*book_warnings(prepared, fitted, failed, bool(tests)), *warnings]
    forecast, periods = rows.total_rows(whole, found.total)
    history = np.sum([prepared.parts[index].history for index in done], axis=0)
    late = [(x["late"], prepared.prices[i]) for i, x in done.items() if x["late"]]
    # The whole book is read with repeats, since one unit may have claims for several parts.
    counting = replace(whole, model=replace(whole.model, repeats=prepared.book.counts_repeats))
    return {
        **run.common_keys(config, config.forecast.seed, loader.reader, warnings),
        "command": "portfolio",
        "level": config.forecast.level,
        "time_unit": whole.time_unit,
        "freeze_date": whole.freeze_date,
        "data": data_section(whole.fleet),
        "headline": "integrated",
        "ends_life": prepared.ends_life,
        "forecast": forecast,
        "periods": periods,
        "sold_forecast": rows.kept_rows(whole, sold.total.counts),
        "late_reports": late_reports(whole, late),
        "worked_out": worked_out(counting),
        "reserve": reserve,
        "modes": modes,
        "roll_forward": previous["total"]["roll_forward"] if previous else None,
        "alarms": alarms,
        "part_rates": [row for name in alarmed for row in rates[name]],
        "previous": previous,
        "changes": changes,
        "config": run.resolved(config),
        "diagnostics": {
            "history": rows.steps(prepared.times, history),
            "past": rows.past_of_all([prepared.parts[index] for index in done]),
            "panels": [*(panel for _, panel in entries), *(None for _ in failed)],
            "alarms": charts,
        },
    }


def _totals(prepared: PreparedBook, done: dict[int, Assessed]) -> tuple[Totals, Totals]:
    """The totals of all units, and of those sold so far."""
    whole = prepared.book.whole
    level, seed = whole.forecast.level, whole.forecast.seed
    summaries = [x["summary"] for x in done.values()]
    prices = [prepared.prices[index] for index in done]
    found = add_up(summaries, prices, level, seed, partial(price_factors, whole))
    sold = [x["sold"] for x in done.values() if x["sold"]]
    return found, add_up(sold, [None] * len(sold), level, seed) if sold else found


def _rank(mode: FittedMode) -> tuple[float, float]:
    cost = mode["cost"]["expected"] if mode["cost"] else None
    return -(cost or 0.0), -(mode["expected"] or 0.0)
