"""The folder that `--out` names."""

import logging
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..core.errors import InputError
from ..core.files import Irreplaceable, write_atomically
from ..hybrid.engine.supervisor import Progress
from ..hybrid.result import Result
from ..instances.tables import Records, csv_text

_LOG = logging.getLogger("tightgap")
_LOG.addHandler(logging.NullHandler())  # Only the commands print warnings.
_NAMES_TRIED = 8
_SAVE_EVERY = 10.0
_QUICK_TO_DRAW = 2_000_000
"""Characters of result.json. Ctrl-C does not wait for the charts of a larger plan."""
_NOT_DRAWN = """<!doctype html><title>tightgap</title>
<p>The run was interrupted, and the plan is large, so it was saved but not drawn. To draw it, use
<code>tightgap gap</code> on result.json, or <code>tightgap.Result.load(path).to_html()</code> in Python.
"""


class OutputFolder:
    """Refuses an unwritable folder at once, and never overwrites one of the `inputs`."""

    def __init__(self, path: Path, inputs: Sequence[Path] = ()) -> None:
        try:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
        except OSError as error:
            raise InputError(
                f"{path}: cannot write there ({error.strerror}). Choose another --out."
            ) from None
        self.path = path
        self._inputs = [source for source in inputs if source.is_file()]
        self._saved_at = 0.0
        self._saved_values: list[float | None] = []

    def save(self, result: Result, report: bool = True) -> list[Path]:
        """Write the result, and the files of its plan and any better one. The report comes last."""
        document = result.to_json()
        written = self.write({"result.json": document + "\n", **result._plan_files()})
        if better := result.details.get("better"):
            files = replace(result, solution=better["solution"])._plan_files()
            written += self.write({f"better-{name}": content for name, content in files.items()})
        if report and result.stop_reason == "interrupted" and len(document) > _QUICK_TO_DRAW:
            return written + self.write({"report.html": _NOT_DRAWN})
        return written + (self.write({"report.html": result.to_html()}) if report else [])

    def save_now_and_then(self, progress: Progress) -> None:
        """Keep a long run's best plan on disk."""
        values = [objective.value for objective in progress.objectives]
        if progress.seconds >= self._saved_at + _SAVE_EVERY and values != self._saved_values:
            self._saved_at, self._saved_values = progress.seconds, values
            self.save(progress.result(), report=False)

    def inside(self, name: str) -> "OutputFolder":
        """A folder in this one. It becomes `name.new` where a file has that name."""
        path = self.path / name
        while path.exists() and not path.is_dir():
            _LOG.warning("%s is a file, so the folder is %s.new.", path, path.name)
            path = path.with_name(f"{path.name}.new")
        return OutputFolder(path, self._inputs)

    def write(self, files: Mapping[str, Records | str | bytes]) -> list[Path]:
        """A name becomes `name.new.ext` where an input has it, or a file that cannot be replaced."""
        return [
            self._write(self.path / name, csv_text(content) if isinstance(content, Records) else content)
            for name, content in files.items()
        ]

    def _write(self, path: Path, content: str | bytes, names_left: int = _NAMES_TRIED) -> Path:
        other = path.with_suffix(f".new{path.suffix}")
        if path.exists() and any(path.samefile(source) for source in self._inputs):
            return self._write(other, content, names_left)
        try:
            write_atomically(path, content)
        except Irreplaceable as error:
            if not names_left:
                raise
            path = self._write(other, content, names_left - 1)
            _LOG.warning("%s Is it open in another program? The new one is %s.", error, path.name)
        return path


def written_line(paths: Sequence[Path]) -> str:
    return "Written: " + ", ".join(map(str, paths))
