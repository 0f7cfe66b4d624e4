"""What a project offers for the fields that are chosen and not typed."""

from dataclasses import dataclass, field

from riskpred import limits
from riskpred.app.projects import Project
from riskpred.app.readiness import Contents, Readiness
from riskpred.app.runs import closable_runs

OF_UNITS = ("data.batches", "data.life_table", "data.nevada")
OF_FAILURES = ("data.failures", "data.life_table")
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")
NO_TABLE = Contents({}, {}, [])


@dataclass(frozen=True)
class Choices:
    """Each is empty if the data cannot be read. The field is then typed."""

    tables: dict[str, Contents] = field(default_factory=dict)
    batches: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    earlier_runs: dict[str, str] = field(default_factory=dict)  # labels, by the folder

    @classmethod
    def of(cls, project: Project, ready: Readiness) -> "Choices":
        names = (x.name for x in project.folder.glob("[!.~]*") if x.suffix.lower() in TABLE_ENDINGS)
        runs = {x.path: x.label for x in closable_runs(project)}
        return cls(ready.tables, ready.batches, sorted(names), runs)

    def table(self, *keys: str) -> Contents:
        """The first of these tables that the project has."""
        return next((self.tables[key] for key in keys if key in self.tables), NO_TABLE)

    def columns_for(self, block: str) -> dict[str, list[str]]:
        """The columns that a `where` in this block may name, each with its values."""
        if block in self.tables:
            return self.tables[block].values
        if block != "data":  # a plan's scope
            return self.table(*OF_UNITS).values
        found: dict[str, list[str]] = {}
        for key in dict.fromkeys((*OF_UNITS, *OF_FAILURES)):
            for header, values in self.table(key).values.items():
                found[header] = list(dict.fromkeys([*found.get(header, []), *values]))
        return found

    @property
    def groupings(self) -> list[str]:
        """The columns of the units that part them into a few groups, and mean nothing else."""
        units = self.table(*OF_UNITS)
        taken = {header for role, header in units.headers.items() if role != "batch"}
        few = (x for x, values in units.values.items() if 1 < len(values) <= limits.BY_VALUES)
        return [header for header in few if header not in taken]

    @property
    def parts(self) -> list[str]:
        failures = self.table(*OF_FAILURES)
        return sorted(filter(None, failures.values.get(failures.headers.get("mode", ""), [])))
