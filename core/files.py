"""Writing files so that a killed run or a full disk never leaves half of one."""

import os
import uuid
from pathlib import Path

from .errors import InputError


class Irreplaceable(InputError):
    """There is room for a file, but something holds its name: a folder, or a file that a program has open."""


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` with `content` (text as UTF-8), or leave it as it was."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            _replace(path, draft)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None


def _replace(path: Path, draft: Path) -> None:
    try:
        draft.replace(path)
    except OSError as error:
        raise Irreplaceable(f"{path}: cannot be replaced ({error.strerror}).") from None
