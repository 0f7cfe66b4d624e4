"""Notices as the form shows them: each at its field, in its words, with remedies as buttons."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath

from riskpred.app.assumptions.fields import NEW_PLAN, REMOVE, UNNAMED, Field, Form
from riskpred.app.runs import step_of
from riskpred.config.layers import Tree, assign
from riskpred.notices import Notice, Remedy
from riskpred.results import wording

MOST_AT_A_FIELD = 3
NOT_IN_A_BOOK = "A portfolio weighs no harm and no recall plan, since they differ by part."
OF_ONE_PART = "To weigh it for one part, open that part under Results, and choose What if."


@dataclass(frozen=True)
class Advice:
    label: str
    typed: dict[str, str]  # by field name, what its button types; without any it has no button
    fields: list[Field]  # the other fields that it is about


@dataclass(frozen=True)
class Problem:
    notice: Notice
    finding: str
    field: Field | None
    advice: list[Advice]

    @property
    def step(self) -> str | None:
        return step_of(self.notice)

    @property
    def where(self) -> str:
        """The table and the row, if the fault is there and the finding does not name them."""
        place = self.notice.place
        if not self.notice.place_first or (place.key and place.row is None):
            return ""
        return str(replace(place, file=PurePath(place.file or "").name))


def placed(
    notices: Iterable[Notice], form: Form, typed: Mapping[str, str], tried: Tree | None = None
) -> list[Problem]:
    """The notices at their fields. `tried` is the config that what was typed comes to.

    Of rows that one setting would mend, only the first is kept.
    """
    words = Form(tried) if tried else form  # which knows the name of a plan that is being added
    found: list[Problem] = []
    for notice in {str(x): x for x in notices}.values():
        has_button = any(remedy.settings for remedy in notice.remedies)
        if has_button and any(notice.remedies == x.notice.remedies for x in found):
            continue
        field = _at_fault(notice, form, typed)
        if field and sum(x.field is field for x in found) == MOST_AT_A_FIELD:
            continue
        finding, remedies = worded(notice, words)
        advice = [_advice(x, field, form, typed, words.tree) for x in remedies]
        found.append(Problem(notice, finding, field, advice))
    return found


def worded(notice: Notice, form: Form) -> tuple[str, list[Remedy]]:
    """The finding and the remedies, with no config key in them."""
    remedies = [replace(x, label=form.in_labels(x.label)) for x in notice.remedies]
    keys = [key for x in remedies for key in (*x.settings, *x.keys)]
    labels = [f"“{form.name_of(key)}”" for key in keys]
    if notice.code == "both_given" and len(keys) == 2:
        if len(remedies) == 2:
            pairs = zip(remedies, labels, strict=True)
            remedies = [replace(x, label=f"Empty {label}.") for x, label in pairs]
        return f"{labels[0]} and {labels[1]} cannot both be given.", remedies
    if notice.code == "missing_key" and len(remedies) == 1 and len(keys) > 1:
        block = form.name_of(notice.place.key or "")
        return f"{block} needs {wording.listed(labels, 'or')}.", remedies
    if notice.code.startswith("portfolio_with_"):
        remedies = [x if x.settings else Remedy(OF_ONE_PART) for x in remedies]
        return NOT_IN_A_BOOK, remedies
    return form.in_labels(f"{notice.finding} {notice.note}".strip()), remedies


def _at_fault(notice: Notice, form: Form, typed: Mapping[str, str]) -> Field | None:
    if notice.place.key is None:
        return None
    name = _field_name(notice.place.key, typed)
    holder, inside = form.holder_of(name), form.inside(name)
    if holder and holder.kind != "switch":
        return holder
    # A whole block is wrong: by what was just typed in it, or else by what it lacks.
    lacking = [_field_name(key, typed) for x in notice.remedies for key in x.keys]
    likeliest = [*lacking, *typed] if notice.code == "missing_key" else [*typed, *lacking]
    names = {x.name: x for x in inside}
    if names.keys().isdisjoint(typed):  # so a change elsewhere made it wrong
        names = {x: form.fields[x] for x in lacking if x in typed and x in form.fields} or names
    return next((names[x] for x in (*likeliest, *names) if x in names), None)


def _advice(
    remedy: Remedy, at_fault: Field | None, form: Form, typed: Mapping[str, str], tree: Tree
) -> Advice:
    if not remedy.keys and (texts := _typed_by(remedy, form, typed, tree)):
        return Advice(remedy.label, texts, [])
    names = [_field_name(key, typed) for key in (*remedy.settings, *remedy.keys)]
    fields = (form.holder_of(name) or next(iter(form.inside(name)), None) for name in names)
    return Advice(remedy.label, {}, [x for x in dict.fromkeys(fields) if x and x is not at_fault])


def _typed_by(remedy: Remedy, form: Form, typed: Mapping[str, str], tree: Tree) -> dict[str, str]:
    """The text that the remedy's settings put in each field."""
    if (new := typed.get(NEW_PLAN)) and new in (plans := tree.get("recall") or {}):
        tree = tree | {"recall": plans | {UNNAMED: plans[new]}}
    names: list[str] = []
    removed: list[str] = []
    for key, value in remedy.settings.items():
        gone = [x for x in form.plans if value is None and key in ("recall", f"recall.{x}")]
        name = "recall." if key == "recall" else _field_name(key, typed)
        tree, removed = assign(tree, name, value), removed + gone
        names += [] if key != "recall" and gone else [name]
    fields = []
    for name in names:
        holder = form.holder_of(name)
        is_switch = holder and holder.kind == "switch"  # which asks before it drops what is inside
        fields += [*filter(None, [holder]), *([] if is_switch else form.inside(name))]
    texts = {x.name: x.shown(tree) for x in fields} | {REMOVE + x: "on" for x in removed}
    if "recall." in names:
        texts[NEW_PLAN] = ""
    now = {x.name: x.shown(form.tree) for x in form.fields.values()} | dict(typed)
    return {name: text for name, text in texts.items() if text != now.get(name)}


def _field_name(key: str, typed: Mapping[str, str]) -> str:
    """The name of a key's field. It is the key, except in a plan that is being added."""
    steps, new_plan = key.split("."), typed.get(NEW_PLAN)
    if new_plan and steps == ["recall"]:
        return NEW_PLAN
    if new_plan and steps[:2] == ["recall", new_plan]:
        steps[1] = UNNAMED
    return ".".join(steps)
