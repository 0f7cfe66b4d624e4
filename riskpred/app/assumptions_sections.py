"""The form of a config: a field for each key of its schema, under the schema's headings."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from riskpred.app.assumptions_values import Field
from riskpred.app.config_file import Key, as_block, value_at
from riskpred.config import keys
from riskpred.config.about import About, Section
from riskpred.config.base import Block, validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Tree, is_of_strengths
from riskpred.config.tail import TailConfig, TailStudyConfig
from riskpred.notices import quoted

NEW_PLAN = "new_plan"  # the field for the name of a plan that is being added
UNNAMED = ""  # stands for that name in the names of the plan's other fields
PLAN_NAME = keys.Key(
    NEW_PLAN,
    About("Name", "Such as letter or dealer campaign.", likely=True),
    "text",
    required=True,
)
ALWAYS_OPEN = (
    Section.FORECAST,
    Section.FAILURE,
    Section.STRENGTH,
    Section.POPULATION,
    Section.STUDY,
)


@dataclass(eq=False)
class Card:
    """The fields under one heading: those of a section, of one plan, or of one table."""

    id: str
    section: Section
    title: str
    lead: str = ""
    plan: str | None = None  # the name of the recall plan that it holds
    fields: list[Field] = field(default_factory=list)

    def starts_open(self, tree: Tree) -> bool:
        is_set = any(each.value(tree) is not None for each in self.fields)
        return self.section in ALWAYS_OPEN or (is_set and self.section is not Section.DATA)


def schema_of(tree: Tree) -> type[FieldConfig | TailConfig | TailStudyConfig]:
    if "population" in tree:
        return TailStudyConfig
    return TailConfig if is_of_strengths(tree) else FieldConfig


def _rank(each: Field) -> int:
    """A field's place on its card: required fields first, and then the likely ones."""
    return 2 if not each.takes.about.likely else 0 if each.takes.required else 1


class Form:
    """The form for a config in which `extends` has been followed. It need not be valid."""

    def __init__(self, tree: Tree) -> None:
        self.tree, self.schema = tree, schema_of(tree)
        self.fields: dict[str, Field] = {}  # by name, each block's own before those inside it
        self.optional_blocks: list[Key] = []  # inner ones first
        self._labels: dict[str, str] = {}  # by dotted key, of blocks too
        self._cards: dict[str, Card] = {}
        self._walk(self.schema, (), self._card_of(self.schema.main_section))
        filled = (card for card in self._cards.values() if card.fields)
        self.cards = sorted(filled, key=lambda card: list(Section).index(card.section))
        for card in self.cards:
            card.fields.sort(key=_rank)

    @property
    def plans(self) -> list[str]:
        return [card.plan for card in self.cards if card.plan]

    def validated(self) -> Block:
        """The config. An error calls each key by its label."""
        return validate(self.schema, self.tree, "config.yaml", self.name_of)

    def holder_of(self, dotted: str) -> Field | None:
        """The field in which this key's value is typed. A switch holds only itself."""
        around = (x for x in self.fields.values() if x.kind != "switch" and x.holds(dotted))
        return self.fields.get(dotted) or max(around, key=lambda x: len(x.key), default=None)

    def name_of(self, dotted: str) -> str:
        """What the form calls a key. One that the schema does not know keeps its name."""
        if dotted in self._labels or not (holder := self.holder_of(dotted)):
            return self._labels.get(dotted, dotted)
        inner = [x for x in dotted.split(".")[len(holder.key) :] if not x.isdigit()]
        return f"{quoted('.'.join(inner)) if inner else 'An entry'} in “{holder.label}”"

    def _walk(self, schema: type[Block], path: Key, card: Card, advanced: bool = False) -> None:
        for takes in keys.keys_of(schema).values():
            key, about = (*path, takes.name), takes.about
            own_card = self._card_of(about.section) if about.section else card
            is_advanced = advanced or about.advanced
            made = self._field(key, takes, own_card, is_advanced)
            self._labels[made.name] = made.label
            if takes.kind not in ("block", "named") and takes.name != "file":  # the table's field
                self._add(made, own_card)
            if takes.block is None or takes.kind == "yaml":
                continue
            for inner_path, inner_card in self._blocks(made, own_card):
                self._walk(takes.block, inner_path, inner_card, is_advanced and inner_card is card)
            if takes.optional and takes.kind != "table":
                self.optional_blocks.append(key)

    def _blocks(self, outer: Field, card: Card) -> Iterator[tuple[Key, Card]]:
        """The path of each block that this key holds, and the card for its fields."""
        given = as_block(outer.key[-1], value_at(self.tree, outer.key))
        if outer.kind == "named":
            for number, name in enumerate(x for x in given if given[x] is not None):
                self._labels[f"{outer.name}.{name}"] = title = f"{card.title}: {name}"
                own = Card(f"plan-{number + 1}", card.section, title, plan=name)
                yield (*outer.key, name), self._cards.setdefault(own.id, own)
            new = Card("new-plan", card.section, "Add a recall plan", card.lead, plan=UNNAMED)
            self._add(self._field((NEW_PLAN,), PLAN_NAME, new), new)
            yield (*outer.key, UNNAMED), self._cards.setdefault(new.id, new)
        elif outer.kind != "table":
            yield outer.key, card
        elif given:
            own = Card(outer.name, Section.DATA, outer.label, "How its file is read.")
            yield outer.key, self._cards.setdefault(own.id, own)

    def _card_of(self, section: Section) -> Card:
        name = section.name.lower()
        return self._cards.setdefault(name, Card(name, section, *section.value))

    def _field(self, key: Key, takes: keys.Key, card: Card, advanced: bool = False) -> Field:
        unit = str(self.tree.get("time_unit") or "period")
        label, said = takes.about.worded(unit, self._labels.get(".".join(key[:-1]), ""))
        return Field(key, takes, label, said, card.title, advanced)

    def _add(self, made: Field, card: Card) -> None:
        self.fields[made.name] = made
        card.fields.append(made)
