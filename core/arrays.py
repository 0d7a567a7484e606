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
