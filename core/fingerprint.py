"""A hash of everything that goes into a kernel's machine code.

numba freezes a kernel's callees and global constants into its code, wherever they were defined. So the hash
follows the names that the kernel uses, and takes their values. Comments and docstrings are no part of it.
"""

import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import types

_LIBRARIES = ("builtins", "math", "numba", "numpy", "llvmlite")
"""Their versions stand for their code."""


def fingerprint(*things: object) -> str:
    """Of functions, numba types and constants."""
    return hashlib.sha256("\0".join(_parts(things, {})).encode()).hexdigest()[:32]


def _parts(thing: Any, seen: dict[int, int]) -> Iterator[str]:
    thing = getattr(thing, "py_func", thing)
    if isinstance(thing, FunctionType) and not _in_library(thing.__module__):
        yield from _function_parts(thing, seen)
    elif isinstance(thing, types.BaseTuple):
        yield from _parts((getattr(thing, "instance_class", None), getattr(thing, "types", ())), seen)
    elif isinstance(thing, type):
        yield f"{thing.__module__}.{thing.__qualname__}{getattr(thing, '_fields', '')}"
        for default in getattr(thing, "_field_defaults", {}).values():
            yield from _parts(default, seen)
    elif isinstance(thing, tuple | list):
        yield from _parts(type(thing), seen)
        for item in thing:
            yield from _parts(item, seen)
        yield "end"
    elif isinstance(thing, np.ndarray):
        yield f"{thing.dtype}{thing.shape}{hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif isinstance(thing, frozenset):
        yield repr(sorted(map(repr, thing)))
    elif isinstance(thing, FunctionType | ModuleType):
        yield f"{getattr(thing, '__module__', '')}.{thing.__name__}"
    else:
        yield repr(thing)


def _function_parts(function: Callable[..., Any], seen: dict[int, int]) -> Iterator[str]:
    if id(function) in seen:
        yield f"function {seen[id(function)]}"
        return
    seen[id(function)] = len(seen)
    yield f"{function.__module__}.{function.__qualname__}{vars(function)}"
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _parts((function.__defaults__, cells), seen)
    for code in _nested(function.__code__):
        yield f"{code.co_code.hex()}{code.co_exceptiontable.hex()}{code.co_varnames}{code.co_names}"
        literals = [item for item in code.co_consts if not isinstance(item, CodeType)]
        yield from _parts([None if item is function.__doc__ else item for item in literals], seen)
        yield from _parts(_named(code.co_names, function.__globals__), seen)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for item in code.co_consts:
        if isinstance(item, CodeType):
            yield from _nested(item)


def _named(names: tuple[str, ...], scope: dict[str, Any]) -> list[object]:
    """What the names mean in a scope, and in the modules that they name, as in `moves.SWAP`."""
    found = [scope[name] for name in names if name in scope]
    modules: list[ModuleType] = []
    for item in found:  # It grows on the way.
        if isinstance(item, ModuleType) and not _in_library(item.__name__) and item not in modules:
            modules.append(item)
            found += [vars(item)[name] for name in names if name in vars(item)]
    return found


def _in_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES
