"""Damped Newton minimisation of many small problems at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tailshift.causal.arrays import Array, Indices, Mask
from tailshift.causal.matrices import solve_positive


class Derivatives(NamedTuple):
    """A loss per problem, its gradient (problems x parameters) and its Hessian (and again x parameters)."""

    value: Array
    gradient: Array
    hessian: Array


Objective = Callable[[Array, Indices], Derivatives]
"""(parameters, the problems they belong to) -> value, gradient and Hessian. An infeasible value is not finite."""

_MAX_ITERATIONS = 200


class Minimum(NamedTuple):
    """One row per problem. ``value`` is the objective's before the last, small step."""

    parameters: Array
    value: Array
    converged: Mask


def minimise(objective: Objective, start: Array, *, feasible: Array, tolerance: float, reach: float) -> Minimum:
    """Minimise one problem per row of ``start``.

    Each step is Newton's, -H^-1 g. A step that does not lower the value is cut to a third and tried again. A problem
    ends with the first step whose squared Newton decrement, g' H^-1 g, is below ``tolerance`` (Boyd and Vandenberghe
    2004, Convex Optimization, section 9.5).

    Args:
        objective: Is called for the problems that have not yet ended.
        start: Problems x parameters.
        feasible: A point with a finite value, to retreat towards where ``start`` has none.
        tolerance: For a log likelihood, the squared distance from the optimum in standard errors.
        reach: No step moves a parameter by more than this.
    """
    found = Minimum(np.empty_like(start), np.empty(len(start)), np.zeros(len(start), dtype=bool))
    # These hold only the problems that have not yet ended.
    active: Indices = np.arange(len(start))
    position = np.broadcast_to(feasible, start.shape)
    step = start - position
    best = np.full(len(start), np.inf)
    for _ in range(_MAX_ITERATIONS):
        trial = position + step
        value, gradient, hessian = objective(trial, active)
        better = _is_better(value, hessian, best)
        if better.all():
            position, best = trial, value
            step, ended = _newton_step(hessian, gradient, tolerance, reach)
        else:
            position, best = np.where(better[:, None], trial, position), np.where(better, value, best)
            step, ended = step / 3, np.zeros(len(active), dtype=bool)
            step[better], ended[better] = _newton_step(hessian[better], gradient[better], tolerance, reach)
        if not ended.any():
            continue
        done, rest = np.flatnonzero(ended), np.flatnonzero(~ended)
        found.parameters[active[done]] = (position + step).take(done, axis=0)
        found.value[active[done]] = best[done]
        found.converged[active[done]] = True
        active, best = active[rest], best[rest]
        position, step = position.take(rest, axis=0), step.take(rest, axis=0)
        if not active.size:
            break
    found.parameters[active], found.value[active] = position, best
    return found


def _is_better(value: Array, hessian: Array, best: Array) -> Mask:
    """Say whether each value is feasible, and within rounding no higher than the best so far."""
    entries = hessian.reshape(len(hessian), -1)
    is_feasible = np.isfinite(value + entries @ np.ones(entries.shape[1], dtype=entries.dtype))
    rounding = 32 * np.finfo(value.dtype).eps * (1 + np.abs(value))
    return np.asarray(is_feasible & (value <= best + rounding))


def _newton_step(hessian: Array, gradient: Array, tolerance: float, reach: float) -> tuple[Array, Mask]:
    """Return each problem's step, and whether it is the last."""
    step = -solve_positive(hessian, gradient)
    is_last = -np.vecdot(step, gradient) < tolerance
    lengths = np.abs(step)
    if not (lengths <= reach).all():
        step /= np.maximum(1, lengths.max(axis=1, keepdims=True) / reach)
    return step, is_last
