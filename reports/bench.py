"""The tables of a benchmark: a row per run, and the papers' best, mean and deviation over seeds."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, stdev
from typing import Any, NamedTuple

from ..core.errors import InputError, InternalError
from ..hybrid.bench.rows import FILE_NAME, FORMAT, Row
from ..hybrid.parallel.seeds import pooled
from ..hybrid.result import Objective
from ..instances.tables import Records
from .summary import number, percent

Reference = Mapping[str, Mapping[str, float]]
"""By instance and objective."""
TOTAL = "total"


class Line(NamedTuple):
    """One objective of one method on one instance, over all seeds. The fields are summary.csv's columns."""

    instance: str
    method: str
    objective: str
    runs: int
    plans: int
    best: float | None
    mean: float | None
    stdev: float | None
    bound: float | None
    mean_gap: float | None
    reference: float | None
    best_to_reference: float | None
    mean_to_reference: float | None
    seconds: float | None
    peak_mb: float | None


class BenchReport:
    def __init__(self, rows: Sequence[Row], reference: Reference) -> None:
        self._rows = rows
        self._reference = reference
        self._objectives = list(dict.fromkeys(item.name for row in rows for item in row.objectives))
        groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row in rows:
            groups[row.instance, row.method].append(row)
        self.lines = [line for group in groups.values() for line in self._lines(group)]
        self.totals = _totals(self.lines)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "runs": [{**row.model_dump(), "objectives": self._judged(row)} for row in self._rows],
            "summary": [line._asdict() for line in self.lines],
            "totals": [line._asdict() for line in self.totals],
        }

    def files(self) -> dict[str, Records]:
        return {"runs.csv": self._runs(), "summary.csv": Records(Line._fields, [*self.lines, *self.totals])}

    def text(self) -> str:
        blocks = [[_cells(line) for line in lines] for lines in (self.lines, self.totals) if lines]
        table = [_HEADER, *(cells for block in blocks for cells in (*block, dict.fromkeys(_HEADER, "")))]
        shown = [key for key in _HEADER if any(cells[key] not in ("-", "") for cells in table[1:])]
        widths = {key: max(len(cells[key]) for cells in table) for key in shown}
        aligned = (
            "  ".join((str.ljust if key in _WORDS else str.rjust)(cells[key], widths[key]) for key in shown)
            for cells in table
        )
        return "\n".join([*map(str.rstrip, aligned), *self._remarks()]).strip("\n")

    def _judged(self, row: Row) -> list[dict[str, Any]]:
        known = self._reference.get(row.instance, {})
        return [
            {
                **vars(item),
                "reference": known.get(item.name),
                "gap_to_reference": _excess(item.value, known.get(item.name)),
            }
            for item in row.objectives
        ]

    def _runs(self) -> Records:
        before = ["instance", "method", "seed", "status"]
        after = [name for name in Row.model_fields if name not in (*before, "objectives")]
        parts = ("value", "bound", "gap", "reference", "gap_to_reference")
        wide = [(name, part) for name in self._objectives for part in parts]
        records = []
        for row in self._rows:
            judged = {item["name"]: item for item in self._judged(row)}
            middle = [judged.get(name, {}).get(part) for name, part in wide]
            records.append(
                [*(getattr(row, key) for key in before), *middle, *(getattr(row, key) for key in after)]
            )
        return Records([*before, *(f"{name}_{part}" for name, part in wide), *after], records)

    def _lines(self, group: Sequence[Row]) -> Iterable[Line]:
        ran = [row for row in group if row.objectives]
        for rank, best in enumerate(_best_of(ran) if ran else ()):
            values = _present(row.objectives[rank].value for row in ran)
            known = self._reference.get(ran[0].instance, {}).get(best.name)
            yield Line(
                instance=ran[0].instance,
                method=ran[0].method,
                objective=best.name,
                runs=len(group),
                plans=len(values),
                best=best.value,
                mean=_mean(values),
                stdev=stdev(values) if len(values) > 1 else None,
                bound=best.bound,
                mean_gap=_mean(row.objectives[rank].gap for row in ran),
                reference=known,
                best_to_reference=_excess(best.value, known),
                mean_to_reference=_excess(_mean(values), known),
                seconds=_mean(row.seconds for row in ran),
                peak_mb=max(_present(row.peak_mb for row in ran), default=None),
            )

    def _remarks(self) -> list[str]:
        remarks = [
            f"{row.instance}, {row.method}: {row.status}. {row.note}"
            for row in self._rows
            if row.status in ("refused", "lost", "infeasible")
        ]
        counted, seen = len(_comparable(self.lines)), len({row.instance for row in self._rows})
        if self.totals and counted < seen:
            remarks.append(f"The totals cover the {counted} of {seen} instances that every method solved.")
        if len(versions := sorted({row.version for row in self._rows})) > 1:
            remarks.append(f"The runs come from several versions of tightgap: {', '.join(versions)}.")
        return list(dict.fromkeys(remarks))


def progress_line(row: Row) -> str:
    values = (f"{item.name} {number(item.value)} (gap {percent(item.gap)})" for item in row.objectives)
    return f"{row.instance}, {row.method}, seed {row.seed}: {', '.join([row.status, *values])}"


def _best_of(rows: Sequence[Row]) -> list[Objective]:
    shapes = {tuple(item.name for item in row.objectives) for row in rows}
    partial = any(len({item.value is None for item in row.objectives}) > 1 for row in rows)
    cause = "their objectives do not match"
    if len(shapes) == 1 and not partial and len(set(*shapes)) == len(rows[0].objectives):
        try:
            return pooled([row.objectives for row in rows])[1]
        except InternalError as error:
            cause = str(error)
    raise InputError(
        f"{FILE_NAME}: the rows of {rows[0].instance} contradict each other: {cause}. "
        "Unless the file was edited, this is a fault in tightgap: please report it."
    )


def _comparable(lines: Sequence[Line]) -> set[str]:
    """The instances on which every method has a plan: a total over others would reward failure."""
    solved: dict[str, set[str]] = {line.method: set() for line in lines}
    for line in lines:
        if line.plans:
            solved[line.method].add(line.instance)
    return set.intersection(*solved.values()) if solved else set()


def _totals(lines: Sequence[Line]) -> list[Line]:
    """For each method and objective: values are summed over instances, and gaps and seconds averaged."""
    comparable = _comparable(lines)
    groups: dict[tuple[str, str], list[Line]] = defaultdict(list)
    for line in lines:
        if line.instance in comparable and len(comparable) > 1:
            groups[line.method, line.objective].append(line)
    totals = []
    for (method, objective), group in groups.items():
        column = dict(zip(Line._fields, zip(*group, strict=True), strict=True))
        fields: dict[str, Any] = {"stdev": None, "peak_mb": max(_present(column["peak_mb"]), default=None)}
        for key in ("runs", "plans", "best", "mean", "bound", "reference"):
            fields[key] = None if None in column[key] else sum(column[key])
        for key in ("mean_gap", "best_to_reference", "mean_to_reference", "seconds"):
            fields[key] = _mean(column[key])
        totals.append(Line(TOTAL, method, objective, **fields))
    return totals


def _present(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def _mean(values: Iterable[float | None]) -> float | None:
    return fmean(present) if (present := _present(values)) else None


def _excess(value: float | None, reference: float | None) -> float | None:
    if value is None or reference is None:
        return None
    return (value - reference) / abs(reference) if reference else None if value else 0.0


_WORDS = ("instance", "method", "objective")
_HEADER = {key: key for key in Line._fields if key != "runs"} | {
    "best_to_reference": "best vs ref",
    "mean_to_reference": "mean vs ref",
    "mean_gap": "mean gap",
    "peak_mb": "MB",
}


def _cells(line: Line) -> dict[str, str]:
    cells = {key: value if key in _WORDS else number(value) for key, value in line._asdict().items()}
    for key in ("best_to_reference", "mean_to_reference"):
        excess = getattr(line, key)
        cells[key] = "-" if excess is None else f"{excess:+z.2%}"
    return cells | {
        "plans": f"{line.plans}/{line.runs}",
        "mean_gap": percent(line.mean_gap),
        "seconds": "-" if line.seconds is None else f"{line.seconds:.2f}",
        "peak_mb": "-" if line.peak_mb is None else f"{line.peak_mb:.0f}",
    }
