"""Array types, and the size of the pieces in which replicates are handled."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

ARMS = (0, 1)
ARM_NAMES = ("control", "treated")

_BATCH_ELEMENTS = 400_000


def batches(count: int, width: int) -> Iterator[slice]:
    """Cut ``count`` rows of ``width`` numbers into slices that bound memory and stay near the processor's cache."""
    size = max(1, _BATCH_ELEMENTS // width)
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))
