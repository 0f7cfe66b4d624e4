"""The form's fields for the `model` block."""

from riskpred.app.assumptions_sections import YES_NO, Section, families
from riskpred.app.assumptions_values import Field

FAILURE = Section(
    "failure",
    "Failure rate",
    "How the chance of failure depends on age, and on what else.",
    (
        Field(
            "model.failure.distribution",
            "Life distribution",
            "The curve that is fitted to the ages at failure.",
            "choice",
            default="auto",
            choices=(
                ("auto", "Weibull or lognormal, as the data show"),
                *families("weibull", "lognormal", "loglogistic", "frechet"),
            ),
        ),
        Field(
            "model.variation",
            "Does the rate vary?",
            "A varying rate may move with the calendar, the season, the build date and age. It is "
            "steady if the share that can fail is estimated.",
            "switch",
            default="auto",
            choices=(("auto", "It may vary"), ("none", "It is steady")),
            nullable=True,
        ),
        Field(
            "model.variation.by",
            "Separate rates by",
            "Columns of your data, such as plant, supplier. Each value gets its own rate, so "
            "the rate varies.",
            "list",
            advanced=True,
        ),
        Field(
            "model.variation.changes",
            "Design changes",
            "Build dates from which units were meant to be different, such as 2024-03-01, "
            "2024-09-15.",
            "list",
            advanced=True,
        ),
        Field(
            "model.variation.calendar",
            "Calendar effect",
            "A varying rate may drift over time, for all units at once.",
            "choice",
            default="true",
            choices=YES_NO,
            advanced=True,
        ),
        Field(
            "model.variation.season",
            "Season effect",
            "A varying rate may follow the time of year.",
            "choice",
            default="true",
            choices=YES_NO,
            advanced=True,
        ),
        Field(
            "model.variation.build",
            "Build effect",
            "A varying rate may differ between build periods.",
            "choice",
            default="true",
            choices=YES_NO,
            advanced=True,
        ),
        Field(
            "model.variation.age",
            "Age effect",
            "A varying rate may depart from the life distribution.",
            "choice",
            default="true",
            choices=YES_NO,
            advanced=True,
        ),
        Field(
            "model.failure.shape",
            "Fixed shape",
            "Above 1 is wear-out, and below 1 is early failure. Leave it empty to fit it.",
            "range",
            default="fitted",
            advanced=True,
        ),
        Field(
            "model.failure.sigma",
            "Or fixed sigma",
            "The spread of log life, which is 1 over the shape.",
            "range",
            default="fitted",
            advanced=True,
        ),
        Field(
            "model.failure.defective_fraction",
            "Share that can fail",
            "Below 1 if only some units have the defect. Type estimate to fit it.",
            "range",
            default="1",
            advanced=True,
        ),
    ),
    folded=False,
)
WARRANTY = Section(
    "warranty",
    "Warranty and repeats",
    "Which failures you get to hear of.",
    (
        Field(
            "model.warranty",
            "Warranty ({unit}s)",
            "Failures at a greater age are not reported.",
            default="no limit",
        ),
        Field(
            "model.repeats",
            "Repeat claims",
            "Whether a unit leaves at its first claim, or is repaired and goes on.",
            "choice",
            default="auto",
            choices=(
                ("auto", "Count every claim if units come back"),
                ("first", "Count only the first"),
                ("count", "Count every claim"),
            ),
        ),
        Field(
            "model.reported_fraction",
            "Share ever reported",
            "The share of failures that reach you at all.",
            "range",
            default="1",
        ),
    ),
)
RETIREMENT = Section(
    "retirement",
    "Retirement",
    "Units that leave service unseen can no longer fail. Left empty, none does.",
    (
        Field(
            "model.retirement.mean",
            "Mean service life ({unit}s)",
            "The average age at which a unit is scrapped or replaced.",
            "range",
        ),
        Field(
            "model.retirement.shape",
            "Shape",
            "The higher it is, the closer to the mean units retire.",
            "range",
        ),
        Field(
            "model.retirement.sd",
            "Or standard deviation ({unit}s)",
            "The spread of service lives, in place of the shape.",
            "range",
        ),
        Field(
            "model.retirement.distribution",
            "Distribution",
            "The curve of ages at retirement.",
            "choice",
            default="weibull",
            choices=families("weibull", "lognormal"),
            advanced=True,
        ),
    ),
)
DELAY = Section(
    "delay",
    "Reporting delay",
    "The wait from a failure until its claim is on file.",
    (
        Field(
            "model.delay",
            "Do claims come late?",
            "The wait is estimated if claims have two dates. With one, it is inferred from how few "
            "the last months have.",
            "switch",
            default="auto",
            choices=(
                ("auto", "Work it out, or use what is below"),
                ("none", "No: all are on file"),
            ),
            nullable=True,
        ),
        Field(
            "model.delay.pmf",
            "Shares by wait",
            "One line for each wait in {unit}s, with the share of failures, such as 0: 0.7. A"
            " span such as 1-3 gives its share to each wait. They sum to 1.",
            "pairs",
        ),
        Field(
            "model.delay.estimate.longest",
            "Or estimate it, up to ({unit}s)",
            "The longest wait there can be. The shares then come from the dates in your data.",
        ),
    ),
)
SALES_LAG = Section(
    "sales_lag",
    "Sales lag",
    "The wait from shipment to service.",
    (
        Field(
            "model.sales_lag",
            "Do units wait in stock?",
            "The wait is estimated if the data have both shipments and starts of service.",
            "switch",
            default="auto",
            choices=(
                ("auto", "Work it out, or use what is below"),
                ("none", "No: they start at once"),
            ),
            nullable=True,
        ),
        Field(
            "model.sales_lag.pmf",
            "Shares by wait",
            "One line for each wait in {unit}s, with the share of units, such as 0: 0.4. A "
            "span such as 1-3 gives its share to each wait. They sum to 1.",
            "pairs",
        ),
        Field(
            "model.sales_lag.estimate.longest",
            "Or estimate it, up to ({unit}s)",
            "The longest wait there can be. The shares then come from the dates in your data.",
        ),
    ),
)
USAGE = Section(
    "usage",
    "Usage",
    "For parts that wear by miles, hours or cycles.",
    (
        Field(
            "model.usage.unit",
            "Unit of use",
            "Such as mile, km, hour or cycle. Nothing is converted.",
            "text",
        ),
        Field(
            "model.usage.rate.mean",
            "Mean use per {unit}",
            "How much the average unit is used.",
            "range",
        ),
        Field(
            "model.usage.rate.sd",
            "Standard deviation of use",
            "How much that rate differs between units.",
        ),
        Field(
            "model.usage.limit",
            "Warranty limit on use",
            "Failures after more use are not reported.",
            default="no limit",
        ),
        Field(
            "model.usage.drives",
            "Use brings on",
            "Type failure, retirement, or both with a comma and a space between.",
            "list",
            default="failure",
            advanced=True,
        ),
    ),
)
