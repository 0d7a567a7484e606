"""What every solving command does around its solve: read, show progress, save, print and exit."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from ..core.errors import InputError
from . import signals
from .exits import exit_status

if TYPE_CHECKING:
    from ..hybrid.engine.supervisor import Progress
    from ..hybrid.result import Result
    from ..reports.output import OutputFolder


class Session:
    """Its clock starts on entry, so that imports and reading count against the time limit."""

    def __init__(self, out: Path | None, as_json: bool, *inputs: Any) -> None:
        self._began = time.monotonic()
        self._as_json = as_json
        self._out = out
        self._inputs = inputs
        self._folder = self._open_folder()

    def read(self, problem: str, source: Path, rules: str | None, settings: dict[str, Any]) -> Any:
        from ..hybrid.api import read_instance

        self._inputs += tuple(settings.values())  # A setting may name a file, such as a table of deadheads.
        self._folder = self._open_folder()
        return read_instance(problem, source, rules, settings)

    def time_left(self, time_limit: float | None, iterations: int | None) -> float | None:
        from ..hybrid.api import DEFAULT_SECONDS

        if time_limit is None and iterations is None:
            time_limit = DEFAULT_SECONDS
        if time_limit is None or not time_limit > 0:
            return time_limit
        return max(0.0, time_limit - (time.monotonic() - self._began))

    def finish(self, solve: Callable[[Callable[["Progress"], None]], "Result"]) -> NoReturn:
        """Call `solve(progress)`, then report its result."""
        from ..reports.progress import ProgressDisplay
        from ..reports.summary import result_summary

        with ProgressDisplay() as display:

            def progress(state: "Progress") -> None:
                display.update(state)
                self._save_now_and_then(state)

            result = solve(progress)
        with signals.held():
            try:
                written = self._folder.save(result) if self._folder else []
            finally:
                print(result.to_json() if self._as_json else result_summary(result))
        if written and not self._as_json:
            print("\nWritten: " + ", ".join(map(str, written)))
        raise typer.Exit(exit_status(result))

    def _open_folder(self) -> "OutputFolder | None":
        from ..reports.output import OutputFolder

        files = [Path(str(path)) for path in self._inputs if os.path.isfile(str(path))]
        return OutputFolder(self._out, files) if self._out else None

    def _save_now_and_then(self, state: "Progress") -> None:
        """A full disk does not end the run: there may be room again by its end."""
        try:
            if self._folder:
                self._folder.save_now_and_then(state)
        except InputError as error:
            typer.echo(f"warning: {error}", err=True)
