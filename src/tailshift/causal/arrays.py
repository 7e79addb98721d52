"""Array types, and the size of the pieces in which replicates are handled."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

ARMS = (0, 1)
ARM_NAMES = ("control", "treated")

FITS_MEMORY = 1_600_000
FITS_CACHE = 100_000


def batches(count: int, width: int, elements: int = FITS_MEMORY) -> Iterator[slice]:
    """Cut ``count`` rows of ``width`` numbers into slices of about ``elements`` numbers."""
    size = max(1, elements // width)
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))
