"""Places for station names that cover neither each other nor any marker."""

import numpy as np

from tailshift.report.plots.geography import Array

_DIRECTIONS = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]


def place_labels(points: Array, sizes: Array, radius: float, frame: Array, taken: Array) -> dict[int, Array]:
    """The centre of each label that finds room, by its point's index. Earlier points choose first.

    ``sizes`` holds each label's width and height, ``frame`` the map's, and ``taken`` boxes to keep clear, as rows of
    left, bottom, right and top.
    """
    boxes = np.vstack([np.hstack([points - radius, points + radius]), taken])
    centres = {}
    for index, (point, size) in enumerate(zip(points, sizes, strict=True)):
        others = np.delete(boxes, index, axis=0)
        for direction in np.array(_DIRECTIONS):
            centre = point + direction * (size / 2 + radius * (0.7 if direction.all() else 1.15))
            low, high = centre - size / 2, centre + size / 2
            covers = ((low < others[:, 2:]) & (high > others[:, :2])).all(axis=1).any()
            if not covers and (low > 0).all() and (high < frame).all():
                centres[index] = centre
                boxes = np.vstack([boxes, np.r_[low, high]])
                break
    return centres
