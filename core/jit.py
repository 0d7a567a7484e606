"""The decorators that compile hot loops.

`@kernel` marks a function that Python calls: compiled on first use, cached on disk, free of the GIL.
`@inner` marks a function that kernels call. It does no reference counting, which otherwise costs an atomic
operation per array of a NamedTuple per call; so it must not allocate or return an array. Called from Python,
as tests do, it runs uncompiled.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from .deadline import COMPILATION
from .kernel_cache import open_cache

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    cache = None if dispatcher is function else open_cache(function)
    if cache is not None:
        dispatcher._cache = cache
    return cast(F, dispatcher)


def inner(function: F) -> F:
    return cast(F, register_jitable(_nrt=False, error_model="numpy")(function))


def inlined(function: F) -> F:
    """Like `inner`, and always inlined: for a few lines in the hottest loops."""
    return cast(F, register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))


class _PauseDeadlines(event.Listener):
    def on_start(self, event: event.Event) -> None:
        COMPILATION.begin()

    def on_end(self, event: event.Event) -> None:
        COMPILATION.end()


event.register("numba:compile", _PauseDeadlines())
