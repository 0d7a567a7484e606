"""Running methods over instances and seeds, saving a row for each run as it ends."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.files import write_atomically
from ...core.version import __version__
from ...instances.base import Instance
from .. import api
from ..parallel.pool import tell
from ..parallel.tasks import run_tasks
from ..result import Result
from .memory import peak_mb, reset_peak
from .reference import read_reference
from .rows import FILE_NAME, Row, Trial, append_row, fingerprint, load_rows

_Task = tuple[Trial, Instance]
_Outcome = tuple[Row, str | None]
"""A row, and the result's JSON."""
_WARM_UP_SIZE, _WARM_UP_SECONDS = 20, 5
"""A run that is large enough to reach the method's kernels, and over soon."""
_NAME_LENGTH, _HASH_LENGTH = 80, 8
"""A result's file name has the end of the instance's label, and a hash that tells the trials apart."""


class Bench:
    """The trials of one command, and the rows that `folder` holds for them.

    Everything is read and checked on creation, so that no mistake waits for hours to be found.
    """

    def __init__(
        self,
        problem: str,
        sources: Sequence[Path],
        folder: Path,
        *,
        methods: Sequence[str] = ("hybrid",),
        seeds: Sequence[int] = (0,),
        time_limit: float | None = None,
        iterations: int | None = None,
        threads: int = 1,
        rules: str | None = None,
        settings: Mapping[str, Any] | None = None,
        reference: Path | None = None,
    ) -> None:
        settings = settings or {}
        if not (sources and methods and seeds):
            raise InputError("A benchmark needs at least one file, one method and one seed.")
        if time_limit == math.inf:
            raise InputError("The time limit must be a number of seconds.")
        if time_limit is None and iterations is None:
            time_limit = api.DEFAULT_SECONDS
        paths = list({source.resolve(): source for source in sources}.values())
        inputs = [(path, api.read_instance(problem, path, rules, settings)) for path in paths]
        for method in methods:
            api.new_run(inputs[0][1], method, time_limit, iterations, 0.0, min(seeds), threads)
        self._instances = dict(zip(_labels(paths), (instance for _, instance in inputs), strict=True))
        values = read_reference(reference, inputs, settings) if reference else []
        self.reference = dict(zip(self._instances, values, strict=False))
        shared = {"problem": problem, "time_limit": time_limit, "iterations": iterations, "threads": threads}
        fingerprints = [fingerprint(path, rules, settings) for path in paths]
        # Seed by seed, so that a benchmark that is cut short has seen every instance and method.
        self.trials = [
            Trial(instance=label, input=digest, method=method, seed=seed, **shared)
            for seed in seeds
            for label, digest in zip(self._instances, fingerprints, strict=True)
            for method in dict.fromkeys(methods)
        ]
        self.path = folder / FILE_NAME
        self._rows = {row.key: row for row in load_rows(self.path)}

    def rows(self) -> list[Row]:
        """The rows so far, by instance, method and seed."""
        places = {label: place for place, label in enumerate(self._instances)}
        methods = list(dict.fromkeys(trial.method for trial in self.trials))
        rows = [self._rows[trial.key] for trial in self.trials if trial.key in self._rows]
        return sorted(rows, key=lambda row: (places[row.instance], methods.index(row.method)))

    def run(self, jobs: int = 1, scheduler: str | None = None) -> Iterator[Row]:
        """Run the trials that have no row yet, and yield each new row once it is saved."""
        tasks = [
            (trial, self._instances[trial.instance]) for trial in self.trials if trial.key not in self._rows
        ]
        # Even one job gets a process, so that a run's peak memory leaves out the other instances.
        outcomes = run_tasks(_measure, tasks, jobs=jobs, scheduler=scheduler, isolated=True, if_lost=_lost)
        with closing(outcomes):
            for _, (row, document) in outcomes:
                if row.result is not None and document is not None:
                    write_atomically(self.path.parent / row.result, document + "\n")
                if row.status != "lost":
                    append_row(self.path, row)
                self._rows[row.key] = row
                yield row


def _labels(paths: Sequence[Path]) -> list[str]:
    """Each file's name without its ending, or its whole path where two would be alike."""
    names = [
        path.resolve().name if path.is_dir() else Path(path.name.removesuffix(".txt")).stem for path in paths
    ]
    counts = Counter(names)
    return [name if counts[name] == 1 else path.as_posix() for name, path in zip(names, paths, strict=True)]


def _measure(task: _Task) -> _Outcome:
    """One run, on a worker."""
    trial, instance = task
    _warm_up(trial.problem, trial.method)
    reset_peak()
    options = trial.model_dump(include={"method", "seed", "time_limit", "iterations", "threads"})
    try:
        result = _solve(instance, **options)
    except InputError as refusal:
        return _row(trial, status="refused", note=str(refusal)), None
    row = _row(
        trial,
        status=result.status,
        objectives=result.objectives,
        stop_reason=result.stop_reason,
        seconds=result.seconds,
        seconds_to_best=_seconds_to_best(result),
        peak_mb=peak_mb(),
        result=_result_path(trial),
        note=result.reason or " ".join(result.notes) or None,
    )
    return row, result.to_json()


def _solve(instance: Instance, **options: Any) -> Result:
    result = api.solve(instance, progress=lambda _: tell(), **options)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return result


@cache
def _warm_up(problem: str, method: str) -> None:
    """Load the method's libraries and kernels, which would otherwise slow each worker's first run."""
    with suppress(InputError):
        _solve(
            api.generate(problem, _WARM_UP_SIZE),
            method=method,
            iterations=1,
            time_limit=_WARM_UP_SECONDS,
            threads=1,
        )


def _lost(task: _Task) -> _Outcome:
    note = "The run ended its process, perhaps for lack of memory. A rerun tries it again."
    return _row(task[0], status="lost", note=note), None


def _row(trial: Trial, **outcome: Any) -> Row:
    return Row(**trial.model_dump(), version=__version__, **outcome)


def _seconds_to_best(result: Result) -> float | None:
    values = [objective.value for objective in result.objectives]
    reached = (point["seconds"] for point in result.history if point["values"] == values)
    return None if result.solution is None else next(reached, None)


def _result_path(trial: Trial) -> str:
    name = re.sub(r"[^\w.-]+", "_", trial.instance)[-_NAME_LENGTH:].lstrip(".")
    digest = hashlib.sha256(repr(trial.key).encode()).hexdigest()[:_HASH_LENGTH]
    return f"results/{name}-{trial.method}-{trial.seed}-{digest}.json"
