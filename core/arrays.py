"""Array types for annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Elements are left untyped: inside a kernel an element is a plain int, float or bool.
IntArray = NDArray[Any]
FloatArray = NDArray[Any]
BoolArray = NDArray[Any]
RandomState = NDArray[np.uint64]
RecordArray = NDArray[Any]
"""Of a structured dtype, so that each element has named fields."""
Record = Any
"""One element of such an array. Kernels change its fields in place."""


def record_type(**fields: type) -> np.dtype[Any]:
    """A structured dtype of `int` and `float` fields, which Python reads as attributes, as kernels do."""
    return np.dtype((np.record, [(name, {int: "i8", float: "f8"}[kind]) for name, kind in fields.items()]))


def new_record(dtype: np.dtype[Any]) -> Record:
    """A lone record of zeros: mutable state with named fields, for a NamedTuple that kernels take."""
    return np.zeros(1, dtype)[0]
