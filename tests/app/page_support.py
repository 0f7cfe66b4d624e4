"""A page of the app without a browser: its forms are filled in and sent as a browser would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import urljoin

VOID = {"input", "meta", "link", "br", "img", "hr"}
UNSEEN = {"script", "style", "template", "datalist", "head"}
SPOKEN = ("title", "aria-label", "placeholder")


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict
    parent: "Element | None" = None
    children: list = field(default_factory=list)  # elements and texts

    def all(self, *tags):
        for child in self.children:
            if isinstance(child, Element) and child.tag not in UNSEEN:
                if not tags or child.tag in tags:
                    yield child
                yield from child.all(*tags)

    @property
    def text(self):
        seen = (x for x in self.children if isinstance(x, str) or x.tag not in UNSEEN)
        return " ".join(" ".join(x if isinstance(x, str) else x.text for x in seen).split())

    @property
    def form(self):
        return self if self.tag == "form" else self.parent and self.parent.form

    def get(self, name, default=None):
        return self.attributes.get(name, default)


class _Parser(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.root = self.open = Element("", {})
        self.feed(html)

    def _outside_option(self, closing):
        """An option needs no end tag."""
        return self.open.parent if self.open.tag == "option" != closing else self.open

    def handle_starttag(self, tag, attributes):
        self.open = self._outside_option("")
        element = Element(tag, {name: value or "" for name, value in attributes}, self.open)
        self.open.children.append(element)
        self.open = self.open if tag in VOID else element

    def handle_endtag(self, tag):
        if tag not in VOID:
            self.open = self._outside_option(tag)
            assert self.open.tag == tag, f"</{tag}> closes <{self.open.tag}>"
            self.open = self.open.parent

    def handle_data(self, data):
        self.open.children.append(data)


def _one(found, wanted):
    """The element that is called just so; else the only one with that in its name."""
    same = [x for x, names in found if wanted in names]
    near = same or [x for x, names in found if any(wanted in name for name in names)]
    assert len(near) == 1, f"{len(near)} are called {wanted!r} among {[x for _, x in found]}"
    return near[0]


class Page:
    """Controls and buttons are found by what a user reads, or else by their names."""

    def __init__(self, client, address):
        self.client = client
        self.open(address)

    def open(self, address):
        return self._show(self.client.get(address))

    def _show(self, response):
        self.status, self.address = response.status_code, str(response.url)
        self.root, self._typed = _Parser(response.text).root, {}
        return self

    @property
    def text(self):
        return self.root.text

    @property
    def words(self):
        """All that is shown or spoken."""
        return " ".join([self.text, *(x.get(name, "") for x in self.root.all() for name in SPOKEN)])

    @property
    def heading(self):
        return next(self.root.all("h2")).text

    def of_class(self, name):
        return [x for x in self.root.all() if name in x.get("class", "").split()]

    def control(self, label):
        labels = list(self.root.all("label"))
        found = []
        for x in self.root.all("input", "select", "textarea"):
            own = [y.text for y in labels if y is x.parent or y.get("for", "") == x.get("id")]
            if x.get("type") != "hidden" or x.get("data-editor"):  # a script draws those
                found.append((x, [*own, x.get("aria-label", ""), x.get("name", "")]))
        return _one(found, label)

    def _value(self, control):
        if control in self._typed:
            return self._typed[control]
        if control.tag == "select":
            options = list(control.all("option"))
            chosen = next((x for x in options if "selected" in x.attributes), options[0])
            return chosen.get("value")
        if control.get("type") == "checkbox":
            return control.get("value", "on") if "checked" in control.attributes else None
        return "".join(control.children) if control.tag == "textarea" else control.get("value", "")

    def __getitem__(self, label):
        """What the control shows."""
        control = self.control(label)
        value = self._value(control)
        return next((x.text for x in control.all("option") if x.get("value") == value), value)

    def __setitem__(self, label, shown):
        control = self.control(label)
        if control.tag == "select":
            shown = _one([(x, [x.text]) for x in control.all("option")], shown).get("value")
        self._typed[control] = "on" if shown is True else shown

    def press(self, label, files=()):
        buttons = [(x, [x.get("aria-label") or x.text]) for x in self.root.all("button")]
        button = _one(buttons, label)
        controls = button.form.all("input", "select", "textarea")
        sent = {x.get("name"): self._value(x) for x in controls if x.get("type") != "file"}
        sent[button.get("name")] = button.get("value", "")
        sent = {name: value for name, value in sent.items() if name and value is not None}
        action = urljoin(self.address, button.form.get("action", ""))
        return self._show(self.client.post(action, data=sent, files=files or None))

    def follow(self, label):
        link = _one([(x, [x.text]) for x in self.root.all("a")], label)
        return self.open(urljoin(self.address, link.get("href")))

    def drop(self, *paths, **tables):
        """Send these files, and a CSV file for each name with its text."""
        files = [(Path(x).name, Path(x).read_bytes()) for x in paths]
        files += [(f"{name}.csv", text.encode()) for name, text in tables.items()]
        return self.press("Read the files", [("files", x) for x in files])
