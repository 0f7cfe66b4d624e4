"""A shared case in the app, from its files alone. What its config states is typed in the forms."""

from page_support import Page
from support import reference_data

READY, ASKS = "The data are ready", "The data raise a question"
FREEZE, UNIT, HORIZON = "data.freeze_date", "time_unit", "forecast.horizon"


class Case:
    def __init__(self, client, name, answers=(), file=None):
        """A new project with the case's files dropped in, and its first questions answered."""
        self.files = reference_data("../cases/README.md").parent / name
        self.config = client.app.state.projects.root / name / "config.yaml"
        self.page = page = Page(client, "/")
        page["Start with your own data"] = name
        tables = sorted(x for x in self.files.glob(file or "*") if x.suffix != ".yaml")
        page.press("Create project").drop(*tables)
        self.answer(answers)

    def answer(self, answers=()):
        for label, value in dict(answers).items():
            self.page[label] = value
        if answers or self.page.heading == "Please confirm":
            self.page.press("Confirm" if self.page.heading == "Please confirm" else "Apply changes")
        return self

    def assume(self, assumptions):
        self.page.follow("2 Assumptions")
        for name, value in assumptions.items():
            self.page[name] = value
        assert self.page.press("Save").status == 200
        return self

    def choose(self, remedy, rows=None):
        """Answer the question that the Data screen asks, at these rows."""
        assert self.page.heading == ASKS
        (question,) = self.page.of_class("question")
        if rows is not None:
            assert [int(next(x.all("th")).text) for x in list(question.all("tr"))[1:]] == rows
        assert self.page.press(remedy).heading == READY
        return self

    @property
    def totals(self):
        """As the Data screen shows them."""
        assert self.page.heading == READY
        return tuple(int(x.text.replace(",", "")) for x in self.page.root.all("dd"))[:2]
