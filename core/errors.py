"""The errors that tightgap raises on purpose."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input or usage. The message names the file, the line or id, the cause and the fix."""


class Infeasible(Exception):
    """A proof that no plan exists. The message is the reason; `solve` turns it into a result."""


class InternalError(RuntimeError):
    """A fault of ours, such as an illegal plan or a bound above a plan's value."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the `known` words, or lists them when none is near."""
    known = list(known)
    nearest = difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.6)
    if nearest:
        return f'Did you mean "{nearest[0]}"?'
    return f"Choose from: {', '.join(known)}." if known else "Remove it."
