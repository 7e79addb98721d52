"""The test of "no change anywhere"."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from tailshift.causal.resampling import Resampling
from tailshift.study.blocks import Floats


def field_p_value(change: Floats, resampling: Resampling) -> float:
    """Compare the stations' mean squared normal score with its values when whole years change sign at random.

    ``change`` is stations x (point, then replicates). A station's score comes from its p-value, so it carries the
    allowance for few years and for skewness. Changes of opposite sign do not cancel.
    """
    p_values = resampling.summarise(change[:, 0], change[:, 1:].T, level=0.9).p_value  # the same at any level
    tested = ~np.isnan(p_values)
    if not tested.any():
        return np.nan
    null = np.mean(_null_scores(change[tested, 1:], resampling) ** 2, axis=0)
    observed = np.mean(ndtri(p_values[tested] / 2) ** 2)
    return float((1 + np.sum(null >= observed)) / (1 + null.size))


def _null_scores(draws: Floats, resampling: Resampling) -> Floats:
    """Stations x replicates, under no change. The stations share each year's sign, which keeps their dependence.

    Signs, unlike counts, cannot repeat a stormy year. That would inflate all stations' scores at once, which the
    observed scores cannot do, because each is relative to its own standard error.
    """
    assert resampling.calibration.influence is not None
    departures = np.nan_to_num(draws - np.nanmean(draws, axis=1, keepdims=True))
    influence = departures @ resampling.calibration.influence.T
    signs = np.random.default_rng(resampling.counts[0]).choice([-1.0, 1.0], resampling.counts.T.shape)
    # The plotting positions of the stations' own p-values.
    return ndtri(rankdata(influence @ signs, axis=1, method="ordinal") / (resampling.replicates + 1))
