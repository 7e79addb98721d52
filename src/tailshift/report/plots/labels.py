"""Places for station names that cover neither each other nor any marker."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from tailshift.report.plots.geography import Array

_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
# In marker radii: how far a name keeps from other markers, so that it is not taken for theirs.
_CLEARANCE = 2.2
# And how far from its own: beside it, or else at the end of a line.
_REACHES = (1.1, 2.2, 3.4, 4.8)


@dataclass(frozen=True)
class Label:
    centre: Array
    anchor: Array | None  # where a line from the marker ends, if the name needs one


def place_labels(points: Array, sizes: Array, radius: float, frame: Array, taken: Array) -> dict[int, Label]:
    """Each label that finds room, by its point's index. Earlier points choose first.

    ``sizes`` holds each label's width and height, ``frame`` the map's, and ``taken`` boxes to keep clear, as rows of
    left, bottom, right and top.
    """
    labels = {}
    for index, (point, size) in enumerate(zip(points, sizes, strict=True)):
        others = np.delete(points, index, axis=0)
        for reach, direction in product(_REACHES, _DIRECTIONS):
            anchor = point + reach * radius * direction / np.linalg.norm(direction)
            centre, on_a_line = anchor + direction * size / 2, reach > _REACHES[0]
            low, high = centre - size / 2, centre + size / 2
            line = np.linspace(point, anchor, 6)[2:] if on_a_line else np.empty((0, 2))
            if (
                np.all((low > 0) & (high < frame))
                and _clear(low, high, others, radius * (1.2 if on_a_line else _CLEARANCE), taken)
                and all(_clear(step, step, others, radius, taken) for step in line)
            ):
                labels[index] = Label(centre, anchor if on_a_line else None)
                taken = np.vstack([taken, np.r_[low, high], np.hstack([line, line])])
                break
    return labels


def _clear(low: Array, high: Array, points: Array, distance: float, boxes: Array) -> bool:
    near = np.linalg.norm(points - np.clip(points, low, high), axis=1) < distance
    return not near.any() and not ((low < boxes[:, 2:]) & (high > boxes[:, :2])).all(axis=1).any()
