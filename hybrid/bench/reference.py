"""Reference values for `bench`, such as a table of best-known solutions."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...instances.base import Instance
from ...instances.tables import Column, Row, read_table

_ANY_OBJECTIVE = ("reference", "best_known", "bks", "optimum", "optimal", "best", "value")


def read_reference(
    path: Path, inputs: Sequence[tuple[Path, Instance]], settings: Mapping[str, Any]
) -> list[dict[str, float]]:
    """For each input, its reference value on each objective that has one.

    Rows are found by the instance's or the file's name. A column named after a setting must match it too.
    """
    objectives = list(dict.fromkeys(name for _, instance in inputs for name in instance.objectives))
    columns = [
        Column("instance", ("name", "feed", "file")),
        Column("file", required=False),
        *(Column(name, _headers(name, name == objectives[-1]), required=False) for name in objectives),
        *(Column(key, required=False) for key in settings),
    ]
    table = read_table(path, columns)
    given = [name for name in objectives if name in table.columns]
    if not given:
        raise InputError(f"{path.name}: no column is headed {' or '.join(objectives)}. Add one.")
    wanted = {key: str(value) for key, value in settings.items() if key in table.columns}
    rows = [row for row in table.rows if all(row.optional(key) in ("", wanted[key]) for key in wanted)]
    found = [_values(rows, source, instance, given) for source, instance in inputs]
    if not any(found):
        raise InputError(f'{path.name}: no row is for any of the inputs. Add one for "{inputs[0][1].name}".')
    return found


def _headers(objective: str, is_last: bool) -> tuple[str, ...]:
    own = (f"optimal_{objective}", f"best_{objective}", f"{objective}_cutoff")
    return (*own, *(("minimum_fleet",) * (objective == "vehicles")), *(_ANY_OBJECTIVE * is_last))


def _values(rows: Sequence[Row], source: Path, instance: Instance, given: Sequence[str]) -> dict[str, float]:
    # A file's name is surer than the name inside it, which is sometimes pasted from another instance.
    for name in (source.name, source.stem, source.name.partition(".")[0], instance.name):
        matches = [row for row in rows if name.lower() in _names(row)]
        values = [{key: row.number(key) for key in given if row.optional(key)} for row in matches]
        for row, other in zip(matches, values, strict=True):
            if other != values[0]:
                raise row.error(f'"{name}" has other values on line {matches[0].line}. Keep one of the two.')
        if values:
            return values[0]
    return {}


def _names(row: Row) -> set[str]:
    return {re.split(r"[/\\]", row.optional(column))[-1].lower() for column in ("instance", "file")}
