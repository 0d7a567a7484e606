"""Shrinking a failing instance, by delta debugging."""

from collections.abc import Callable, Iterator, Sequence


def shrink(items: Sequence[str], still_fails: Callable[[list[str]], bool]) -> Iterator[list[str]]:
    """Yield ever shorter lists of `items` that still fail. From the last, no single item can be dropped.

    Halves are dropped first, then quarters and so on. Pairs come last, because a trip can often go only
    with its return trip.
    """
    kept, tried = list(items), set()
    while True:
        for candidate in _without_some(kept):
            if candidate and tuple(candidate) not in tried:
                tried.add(tuple(candidate))
                if still_fails(candidate):
                    yield (kept := candidate)
                    break
        else:
            return


def _without_some(items: list[str]) -> Iterator[list[str]]:
    width = len(items)
    while width > 1:
        width = (width + 1) // 2
        for start in range(0, len(items), width):
            yield items[:start] + items[start + width :]
    for start in range(len(items) - 1):
        yield items[:start] + items[start + 2 :]
