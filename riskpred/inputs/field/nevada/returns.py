"""A chart's returns that count, the blanks among them, and questions about unlikely cells."""

import numpy as np

from riskpred.field.model import record_ends
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.inputs.field.nevada.chart import Chart
from riskpred.inputs.field.nevada.triangle import Triangle
from riskpred.inputs.field.nevada.words import development_months
from riskpred.inputs.field.records import TRAILING_ZEROS, CutOff, Gap
from riskpred.inputs.field.rules import COUNT_REPEATS
from riskpred.notices import Notice, Remedy, question
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, totals

# --------------------------------------------------------------------------------------------------
# The returns that count: those of the periods that are on file, up to the freeze.


def counted_returns(chart: Chart, triangle: Triangle, cumulative: bool, repeats: bool) -> Floats:
    """The returns of each cell that is on file, and 0 elsewhere."""
    table = chart.table
    chart.flag_cells(
        triangle.early & (chart.returns > 0),
        "That is before returns can begin.",
        table.block.asks(
            "Check what the columns are, and when returns begin.", "layout", "first_return"
        ),
        "List shipments that have no dates from the oldest down, one for each period.",
    )
    counts = np.nan_to_num(np.where(triangle.early, 0.0, chart.returns))
    if cumulative:
        highest = np.maximum.accumulate(counts, axis=1)
        chart.flag_cells(
            triangle.inside & (chart.returns < highest),
            "A cumulative count cannot fall. Correct it.",
            table.block.sets(
                "If each cell holds one period's returns, read them so.", cumulative=False
            ),
        )
        counts = np.diff(highest, axis=1, prepend=0.0)
    if late := int(counts[~triangle.inside].sum()):
        table.account["returns_after_freeze"] = late
    counts = np.where(triangle.inside, counts, 0.0)
    flag_excess(chart, counts, cumulative, repeats)
    if earlier := int(counts[~triangle.on_file].sum()):
        table.account["returns_before_records"] = earlier
    return np.where(triangle.on_file, counts, 0.0)


def flag_excess(chart: Chart, counts: Floats, cumulative: bool, repeats: bool) -> None:
    may_be_totals = (
        not cumulative
        and not (np.diff(chart.returns) < 0).any()
        and (counts.max(axis=1) <= chart.units).all()
    )
    block = chart.table.block
    if may_be_totals:
        remedy = block.sets("If its cells are running totals, read them so.", cumulative=True)
    else:
        remedy = block.asks("If those are not its units, say which column is.", "columns.units")

    def excess(i: int) -> Notice:
        return Notice.at(
            chart.table.place_of(i, "units"),
            f"{chart.units[i]:,.0f} units have {counts[i].sum():,.0f} returns.",
            "Correct the row.",
            remedy,
            "" if repeats else COUNT_REPEATS,
        )

    over = (counts.sum(axis=1) > chart.units) & ~chart.table.flagged
    chart.table.flag(over & (chart.units == 0) if repeats else over, excess)


# --------------------------------------------------------------------------------------------------
# Returns that a chart leaves out. A blank has several causes, and only one makes it a zero.

ZEROS = "Only if nothing came back, write 0."
IN_TURN = (
    "The shipments were read as one period after another, from the oldest down. If they are not, "
    "label them with dates such as 2024-03, or add one of 0 units and 0 returns for each period "
    "without a shipment."
)


def blank_cells(chart: Chart, triangle: Triangle, counts: Floats, period: float) -> list[Gap]:
    """The youngest blank of each cause, and of the rest, at the age where its period starts."""
    blank = triangle.on_file & np.isnan(chart.returns)
    starts = triangle.age_after(triangle.steps - 1) * period
    gaps = []
    for cells, remedies in _causes(chart, triangle, counts, period):
        if (cells := cells & blank).any():
            youngest = int(np.argmin(np.where(cells, starts, np.inf)))
            row, column = divmod(youngest, blank.shape[1])
            gaps.append(Gap(starts[row, column], chart.cell_problem(row, column, *remedies, ZEROS)))
            blank = blank & ~cells
    if blank.any():
        row, column = divmod(int(np.argmin(np.where(blank, starts, np.inf))), blank.shape[1])
        cell = chart.cell_problem(row, column)
        asked = question(
            "nevada_blanks",
            f"{cell.statement} The chart has {wording.counted(int(blank.sum()), 'blank')} in "
            "periods that are over, taken to mean that nothing came back.",
            chart.table.block.sets("If a blank means none, read it so.", blank_is_zero=True),
            "If not, give those periods their returns.",
            place=cell.place,
        )
        gaps.append(Gap(starts[row, column], asked))
    return gaps


def _causes(
    chart: Chart, triangle: Triangle, counts: Floats, period: float
) -> list[tuple[Bools, list[Remedy | str]]]:
    """The blanks that form a pattern, each with its remedies."""
    filled = triangle.on_file & ~np.isnan(chart.returns)
    blank = triangle.on_file & ~filled
    if not filled.any() or not blank.any():
        return []
    first, last = int(triangle.returned[filled].min()), int(triangle.returned[filled].max())
    oldest = triangle.steps[filled].max()
    before, after, older = (
        triangle.returned < first,
        triangle.returned > last,
        triangle.steps > oldest,
    )
    # Where other cells are blank too, these may be zeros like them.
    tidy = not (blank & ~(before | after | older)).any()
    causes: list[tuple[Bools, list[Remedy | str]]] = []
    if tidy or late_start(chart, triangle, counts) is not None:
        start = triangle.how_to_start(first)
        causes.append((before, ["No period so early is filled.", start]))
    if tidy or early_end(chart, triangle, counts) is not None:
        end = triangle.how_to_end(last)
        causes.append((after, ["No period so late is filled.", end]))
    if tidy:
        cover = float(f"{float(triangle.age_after(oldest)) * period:.4g}")
        remedy = Remedy("If the cover ends there, say so.", {"model.warranty": cover})
        causes.append((older, ["No age so high is filled.", remedy]))
    elif not triangle.rows_dated and _in_one_piece(chart, triangle):
        causes.append((blank, [IN_TURN]))
    return causes


def doubt_slipped_rows(chart: Chart, triangle: Triangle, counts: Floats) -> None:
    """Say if blanks that are taken for zeros may hide a period without a shipment.

    It is a question if the returns of other shipments at those ages make the zeros unlikely.
    """
    blank = triangle.on_file & np.isnan(chart.returns)
    if triangle.rows_dated or not blank.any() or not _in_one_piece(chart, triangle):
        return
    steps, units = triangle.steps[triangle.on_file], chart.units[np.nonzero(triangle.on_file)[0]]
    rates = totals(steps, counts[triangle.on_file]) / np.maximum(totals(steps, units), 1)
    expected = (units * rates[steps])[blank[triangle.on_file]].sum()
    (chart.table.ask if -expected < UNLIKELY else chart.table.warn)(
        "nevada_rows_slip",
        f"The blanks of {chart.table.name} were taken for zeros, but all lie at the edge of its "
        "triangle.",
        IN_TURN,
    )


def _in_one_piece(chart: Chart, triangle: Triangle) -> bool:
    """Whether every row's cells reach the chart's straight edge without a break."""
    filled = ~np.isnan(chart.returns)
    rises = np.diff(filled[:, filled.any(axis=0)].astype(int))
    return bool((rises <= 0).all() if triangle.layout == "age" else (rises >= 0).all())


def missing_columns(chart: Chart, triangle: Triangle, counts: Floats, period: float) -> list[Gap]:
    """The least age at which a row runs out of columns before the freeze, if any does."""
    cut_short = triangle.returned[:, -1] < triangle.last
    if not cut_short.any():
        return []
    ends = triangle.age_after(triangle.steps[cut_short, -1]) * period
    remedies: list[Remedy | str]
    if (last := early_end(chart, triangle, counts)) is not None:
        remedies = [
            "Its last periods hold only zeros. Those that have not come yet must be blank, not 0.",
            triangle.how_to_end(last),
        ]
    elif triangle.layout == "calendar":
        remedies = ["Add them.", triangle.how_to_end(int(triangle.returned.max()))]
    else:
        remedies = [
            "Add them, and leave the cells of periods that have not come yet blank, not 0.",
            Remedy("Or correct the freeze date.", keys=("data.freeze_date",)),
            Remedy("If the cover ends there, say so.", keys=("model.warranty",)),
        ]
    problem = Notice.about(
        chart.table.place,
        f"{chart.table.name} has no columns for the latest periods of its oldest shipments.",
        *remedies,
    )
    return [Gap(ends.min(), problem)]


# --------------------------------------------------------------------------------------------------
# Questions about cells that can be read, but are unlikely to mean what they say.

UNLIKELY = np.log(1e-3)
RECENT = 3  # periods


def ask_if_never_falling(chart: Chart, triangle: Triangle) -> None:
    rises = np.diff(np.where(triangle.inside, chart.returns, np.nan))
    # Triangles in months of development usually are running totals.
    fewest = 3 if development_months(chart.headers) else 10
    if (rises > 0).sum() >= fewest and not (rises < 0).any():
        sets = chart.table.block.sets
        chart.table.ask(
            "nevada_never_falls",
            f"No row of {chart.table.name} ever falls, so its cells may be running totals. They "
            "were read as each period's returns.",
            sets("Read the cells as running totals.", cumulative=True),
            sets("Read the cells as each period's returns.", cumulative=False),
        )


def ask_of_zeros(chart: Chart, triangle: Triangle, counts: Floats) -> None:
    if (last := early_end(chart, triangle, counts)) is not None:
        chart.table.ask(
            TRAILING_ZEROS,
            f"{chart.table.name} has no returns in its last "
            f"{wording.counted(triangle.last - last, 'period')}, which chance does not explain. "
            "Zeros for periods that have not come, or are not entered yet, make the forecast too "
            f"low.",
            triangle.how_to_end(last),
        )
    if (first := late_start(chart, triangle, counts)) is not None:
        chart.table.ask(
            "nevada_leading_zeros",
            f"{chart.table.name} has no returns in its first periods, though other shipments had "
            "many at the same ages. Zeros for periods that are not on file make wear-out look "
            f"steeper.",
            triangle.how_to_start(first),
        )


def cut_off(chart: Chart, triangle: Triangle, counts: Floats, period: float) -> CutOff | None:
    """The age after which every cell is 0 or blank, if the rate before it makes that unlikely."""
    if not counts.any() or early_end(chart, triangle, counts) is not None:
        return None
    oldest = triangle.steps[counts > 0].max()
    units = np.broadcast_to(chart.units[:, None], counts.shape)
    later = triangle.on_file & (triangle.steps > oldest) & (triangle.steps <= oldest + RECENT)
    # Only shipments that have reached those ages are compared.
    compared = triangle.on_file & later.any(axis=1, keepdims=True)
    last, earlier = (compared & (triangle.steps == oldest - back) for back in (0, RECENT - 1))
    if not counts[last].any() or not units[earlier].any():
        return None
    rate, earlier_rate = (counts[cells].sum() / units[cells].sum() for cells in (last, earlier))
    fall = rate / max(rate, earlier_rate)  # a rate that dies away goes on falling
    ratio = fall * units[later].sum() / units[last].sum()
    if -counts[last].sum() * np.log1p(ratio) >= UNLIKELY:
        return None
    age = float(f"{float(triangle.age_after(oldest)) * period:.4g}")
    doubt = question(
        "nevada_returns_stop",
        f"The returns of {chart.table.name} stop suddenly at an age of {age:g}, which chance does "
        "not explain. Older units were taken to have had no failures, which makes the fitted life "
        f"too long.",
        Remedy("If the cover ends there, say so.", {"model.warranty": age}),
        place=chart.table.place,
    )
    return CutOff(age, doubt)


def early_end(chart: Chart, triangle: Triangle, counts: Floats) -> int | None:
    """The last period with a return, if the zeros after it are too many for chance."""
    quiet = record_ends.early_end(_in_periods(chart, triangle, counts), zeros_stated=True)
    return triangle.last + round(quiet.time) if quiet else None


def late_start(chart: Chart, triangle: Triangle, counts: Floats) -> int | None:
    """The first period with a return, if the zeros before it are too many for chance."""
    quiet = record_ends.late_start(_in_periods(chart, triangle, counts), zeros_stated=True)
    return triangle.last + round(quiet.time) if quiet else None


def _in_periods(chart: Chart, triangle: Triangle, counts: Floats) -> Fleet:
    """The chart as a fleet whose time unit is its period, and in which no unit leaves service."""
    ages = triangle.age_after(triangle.last - triangle.shipped)
    row, column = np.nonzero(counts)
    upper = triangle.age_after(triangle.steps[row, column])
    returns = Rows.of(Kind.REPORTED, upper - 1, upper, counts[row, column], row, ages[row])
    entry = np.maximum(ages + triangle.observed_from, 0.0)
    units = Rows.of(Kind.RUNNING, ages, ages, chart.units, np.arange(len(ages)), entry=entry)
    return Fleet(Rows.join(returns, units), Batches(chart.names, ages, chart.units), repeats=True)
