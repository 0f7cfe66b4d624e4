"""Notices as the form shows them: each at its field, with remedies that point to fields."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath

from riskpred.app.assumptions_sections import NEW_PLAN, UNNAMED, Form
from riskpred.app.assumptions_values import Field
from riskpred.app.config_file import NULL
from riskpred.notices import Notice, Remedy


@dataclass(frozen=True)
class Advice:
    label: str
    typed: dict[str, str]  # by field name, what its button types; without any it has no button
    fields: list[Field]  # the other fields that it is about


@dataclass(frozen=True)
class Problem:
    notice: Notice
    field: Field | None
    advice: list[Advice]

    @property
    def where(self) -> str:
        """The table and the row, if the fault is there and the finding does not name them."""
        place = self.notice.place
        if not self.notice.place_first or (place.key and place.row is None):
            return ""
        return str(replace(place, file=PurePath(place.file or "").name))


def placed(notices: Iterable[Notice], form: Form, typed: Mapping[str, str]) -> list[Problem]:
    found = []
    for notice in notices:
        field = _at_fault(notice, form, typed)
        # What arises only in one cell of a sweep is not mended by typing in the key's own field.
        advice = [_advice(x, field, form, typed, not notice.note) for x in notice.remedies]
        found.append(Problem(notice, field, advice))
    return found


def _at_fault(notice: Notice, form: Form, typed: Mapping[str, str]) -> Field | None:
    if notice.note:
        return next((x for x in _inside(form, "sweep") if x.name in typed), None)
    if notice.place.key is None:
        return None
    name = _field_name(notice.place.key, typed)
    holder, inside = form.holder_of(name), _inside(form, name)
    if holder and holder.kind != "switch":
        return holder
    # A whole block is wrong, most likely by what was just typed in it.
    return next((x for x in inside if x.name in typed), inside[0] if inside else None)


def _advice(
    remedy: Remedy, at_fault: Field | None, form: Form, typed: Mapping[str, str], applies: bool
) -> Advice:
    texts: list[dict[str, str]] = []
    for key, value in remedy.settings.items():
        name = _field_name(key, typed)
        if field := form.fields.get(name):
            is_null = value is None and field.takes.nullable
            texts.append({name: field.text_of(NULL if is_null else value)})
        else:
            texts.append({x.name: "" for x in _inside(form, name) if value is None})
    if applies and texts and all(texts) and not remedy.keys:
        return Advice(remedy.label, {k: v for each in texts for k, v in each.items()}, [])
    names = [_field_name(key, typed) for key in (*remedy.settings, *remedy.keys)]
    fields = (form.holder_of(name) or next(iter(_inside(form, name)), None) for name in names)
    return Advice(remedy.label, {}, [x for x in dict.fromkeys(fields) if x and x is not at_fault])


def _inside(form: Form, block: str) -> list[Field]:
    return [x for x in form.fields.values() if f"{x.name}.".startswith(f"{block}.")]


def _field_name(key: str, typed: Mapping[str, str]) -> str:
    """The name of a key's field. It is the key, except in a plan that is being added."""
    steps, new_plan = key.split("."), typed.get(NEW_PLAN)
    if new_plan and steps == ["recall"]:
        return NEW_PLAN
    if new_plan and steps[:2] == ["recall", new_plan]:
        steps[1] = UNNAMED
    return ".".join(steps)
