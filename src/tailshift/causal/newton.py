"""Damped Newton minimisation of many small problems at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tailshift.causal.arrays import Array, Indices, Mask

Objective = Callable[[Array, Indices], tuple[Array, Array, Array]]
"""(parameters, the problems they belong to) -> value, gradient and Hessian. An infeasible value is not finite."""

_MAX_ITERATIONS = 200


class Minimum(NamedTuple):
    parameters: Array
    value: Array
    converged: Mask


def minimise(objective: Objective, start: Array, *, feasible: Array, tolerance: float, reach: float) -> Minimum:
    """Minimise one problem per row of ``start``, retreating towards ``feasible`` where the start is not.

    A problem ends with the first step whose squared Newton decrement is below ``tolerance``. No step moves a parameter
    by more than ``reach``.
    """
    position = np.broadcast_to(feasible, start.shape).copy()
    step = start - position
    best = np.full(len(start), np.inf)
    converged = np.zeros(len(start), dtype=bool)
    active = np.arange(len(start))
    for _ in range(_MAX_ITERATIONS):
        trial = position[active] + step[active]
        value, gradient, hessian = objective(trial, active)
        rounding = 32 * np.finfo(value.dtype).eps * (1 + np.abs(value))
        better = np.isfinite(value + hessian.sum(axis=(1, 2))) & (value <= best[active] + rounding)
        step[active[~better]] /= 3
        moved = active[better]
        position[moved], best[moved] = trial[better], value[better]
        descent = -_solve(hessian[better], gradient[better])
        converged[moved] = -np.vecdot(descent, gradient[better]) < tolerance
        step[moved] = descent / np.maximum(1, np.abs(descent).max(axis=1, keepdims=True) / reach)
        active = active[~converged[active]]
        if not active.size:
            break
    position[converged] += step[converged]
    return Minimum(position, best, converged)


def matrix_power(symmetric: Array, power: float) -> Array:
    """A power of symmetric matrices whose eigenvalues are first made positive."""
    values, vectors = np.linalg.eigh(symmetric)
    values = np.abs(values)
    values = np.maximum(values, 1e-14 * values.max(axis=-1, keepdims=True) + 1e-300)
    return (vectors * values[..., None, :] ** power) @ np.swapaxes(vectors, -1, -2)


def _solve(hessian: Array, gradient: Array) -> Array:
    try:
        np.linalg.cholesky(hessian)
        return np.asarray(np.linalg.solve(hessian, gradient[..., None])[..., 0])
    except np.linalg.LinAlgError:  # not convex here: a plain Newton step could lead uphill
        return (matrix_power(hessian, -1) @ gradient[..., None])[..., 0]
