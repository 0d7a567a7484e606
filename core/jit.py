"""The decorators that compile hot loops.

`@kernel` marks a function that Python calls: compiled on first use, cached on disk, free of the GIL.
`@inner` marks a function that kernels call. It does no reference counting, which otherwise costs an atomic
operation per array of a NamedTuple per call; so it must not allocate or return an array. Called from Python,
as tests do, it runs uncompiled.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils, event
from numba.extending import intrinsic, register_jitable

from .deadline import COMPILATION
from .kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

_KERNEL: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def kernel(function: F) -> F:
    dispatcher: Any = numba.njit(**_KERNEL)(function)
    if dispatcher is not function:  # They are the same under NUMBA_DISABLE_JIT.
        dispatcher._cache = KernelCache(function, _KERNEL)
    return cast(F, dispatcher)


def inner(function: F) -> F:
    return _jitable(function, _INNER)


def inlined(function: F) -> F:
    """Like `inner`, and always inlined: for a few lines in the hottest loops."""
    return _jitable(function, _INNER | {"forceinline": True})


def _jitable(function: F, options: dict[str, Any]) -> F:
    vars(function)["jit_options"] = options  # A function's attributes are part of its callers' fingerprints.
    return cast(F, register_jitable(**options)(function))


def _stack_record(_context: Any, dtype: Any) -> Any:
    def allocate(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        slot = cgutils.alloca_once(builder, context.get_data_type(dtype.dtype))
        slot.align = 8
        return slot

    return dtype.dtype(dtype), allocate


local_record = cast(Callable[[Any], Any], intrinsic(_stack_record))
"""Inside a kernel: a record of this structured type, on the stack. It must not outlive the caller."""


class _PauseDeadlines(event.Listener):
    def on_start(self, event: event.Event) -> None:
        COMPILATION.begin()

    def on_end(self, event: event.Event) -> None:
        COMPILATION.end()


event.register("numba:compile", _PauseDeadlines())
