"""The test of "no change anywhere"."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from tailshift.causal.resampling import Resampling
from tailshift.study.blocks import Floats


def field_p_value(change: Floats, resampling: Resampling) -> float:
    """Compare the stations' mean squared normal score with its values in the joint replicates.

    ``change`` is stations x (point, then replicates). A station's score comes from its p-value, so it carries the
    allowance for few years and for skewness. A replicate's score comes from its rank among the station's replicates,
    which centres it on no change and keeps the dependence between stations. Changes of opposite sign do not cancel.
    """
    p_values = resampling.summarise(change[:, 0], change[:, 1:].T, level=0.9).p_value  # the same at any level
    draws = change[~np.isnan(p_values), 1:]
    if not len(draws):
        return np.nan
    draws = draws[:, ~np.isnan(draws).all(axis=0)]
    ranks = rankdata(draws, axis=1, nan_policy="omit")
    null = np.nanmean(ndtri((ranks - 0.5) / np.sum(~np.isnan(draws), axis=1, keepdims=True)) ** 2, axis=0)
    observed = np.nanmean(ndtri(p_values / 2) ** 2)
    return float((1 + np.sum(null >= observed)) / (1 + null.size))
