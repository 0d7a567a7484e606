"""Progress on standard error: one live line on a terminal, plain lines elsewhere."""

import sys
from typing import Self

from ..hybrid.engine.supervisor import Progress
from .summary import number, percent

_COMPILING = "Compiling kernels for this machine. This happens once, and is not counted in the time limit."


class ProgressDisplay:
    def __init__(self) -> None:
        self._live = None
        self._announced = False
        self._shown = ""
        self._shown_at = -1.0
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.live import Live

            console = Console(stderr=True, markup=False, highlight=False)
            self._live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)

    def __enter__(self) -> Self:
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def update(self, progress: Progress) -> None:
        if progress.compiling and not self._announced:
            self._announced = True
            print(_COMPILING, file=sys.stderr, flush=True)
        state = "  |  ".join(
            f"{item.name}: best {number(item.value)}, bound {number(item.bound)}, gap {percent(item.gap)}"
            for item in progress.objectives
        )
        line = f"{progress.seconds:6.1f} s  {state}"
        if self._live:
            self._live.update(line + "  (compiling)" * progress.compiling, refresh=True)
        elif state != self._shown and progress.seconds >= 1.1 * self._shown_at + 1:
            self._shown, self._shown_at = state, progress.seconds
            print(line, file=sys.stderr, flush=True)
