"""The test of "no change anywhere"."""

from functools import partial

import numpy as np
from scipy.special import ndtri

from tailshift.analysis.blocks import Floats
from tailshift.causal.arrays import batches
from tailshift.causal.intervals.resampling import Resampling
from tailshift.parallel import in_parallel

_MOST_FLIPS = 2000  # each is bootstrapped, so without a bound the time grows as the replicates squared
_STATIONS_AT_ONCE = 100


def field_p_value(change: Floats, resampling: Resampling, processes: int = 1) -> float:
    """Compare the stations' mean squared normal score with its values when whole years change sign at random.

    The statistic is T = mean_s Phi^-1(p_s / 2)^2. A station's score comes from its p-value p_s, so it carries the
    allowance for few years and for skewness, and changes of opposite sign do not cancel. With B flips of the years'
    signs (a wild bootstrap), the result is (1 + #{T_b >= T}) / (1 + B).

    Args:
        change: Stations x (point, then joint replicates).
        processes: How many may share the work.
    """
    p_values = resampling.summarise(change[:, 0], change[:, 1:].T, level=0.9).p_value  # the same at any level
    tested = ~np.isnan(p_values)
    if not tested.any():
        return np.nan
    if tested.sum() == 1:
        return float(p_values[tested].item())
    draws = change[tested, 1:]
    pieces = [draws[some] for some in batches(len(draws), 1, _STATIONS_AT_ONCE)]
    null = _mean_squared_score(np.vstack(list(in_parallel(partial(_null_p_values, resampling), pieces, processes))))
    return float((1 + np.sum(null >= _mean_squared_score(p_values[tested]))) / (1 + null.size))


def _mean_squared_score(p_values: Floats) -> Floats:
    return np.mean(ndtri(p_values / 2) ** 2, axis=0)


def _null_p_values(resampling: Resampling, draws: Floats) -> Floats:
    """Stations x flips, under no change. The stations share each year's sign, which keeps their dependence.

    Each flip is bootstrapped and read as the station itself was. Far out in the tail those p-values are not quite
    uniform, and the mean over many stations would show the difference.

    Signs, unlike counts, cannot repeat a stormy year. That would inflate all stations' scores at once, which the
    observed scores cannot do, because each is relative to its own standard error.
    """
    calibration = resampling.calibration
    assert calibration.influence is not None
    departures = np.nan_to_num(draws - np.nanmean(draws, axis=1, keepdims=True))
    shape = min(resampling.replicates, _MOST_FLIPS), len(resampling.labels)
    signs = np.random.default_rng(resampling.counts[0]).choice([-1.0, 1.0], shape)
    counts = resampling.counts.T.astype(np.float32)
    recentre = calibration.influence @ (resampling.counts - resampling.counts.mean(axis=0))

    p_values = np.ones((len(draws), len(signs)))
    for station, influence in enumerate(departures @ calibration.influence.T):
        if not influence.any():
            continue
        flipped = signs * influence / np.abs(influence).max()
        flipped[flipped.sum(axis=1) < 0] *= -1  # the p-value is two-sided
        for batch in batches(len(signs), resampling.replicates):
            redrawn = flipped[batch].astype(np.float32) @ counts
            p_values[station, batch] = calibration.p_values_above_zero(redrawn, recentre @ flipped[batch].T)
    return p_values
