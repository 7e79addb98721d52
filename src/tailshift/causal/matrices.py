"""Linear algebra on many small symmetric matrices at once."""

from functools import cache

import numpy as np
from scipy.linalg import lapack

from tailshift.causal.arrays import Array, Indices

_MANY_PROBLEMS = 25


@cache
def pairs_of(size: int) -> tuple[Indices, Indices, Indices]:
    """Return the rows and columns of an upper triangle, and for each entry of the whole matrix its place among them."""
    first, second = np.triu_indices(size)
    place = np.empty((size, size), dtype=np.intp)
    place[first, second] = np.arange(len(first))
    place[second, first] = np.arange(len(first))
    return first, second, place


def matrix_power(symmetric: Array, power: float) -> Array:
    """Return a power of symmetric matrices (... x p x p) whose eigenvalues are first made positive."""
    values, vectors = np.linalg.eigh(symmetric)
    values = np.abs(values)
    values = np.maximum(values, 1e-14 * values.max(axis=-1, keepdims=True) + 1e-300)
    return (vectors * values[..., None, :] ** power) @ np.swapaxes(vectors, -1, -2)


def solve_positive(hessian: Array, gradient: Array) -> Array:
    """Return H^-1 g for each problem: problems x p x p and problems x p give problems x p.

    An H that is not positive definite is first made so, as a plain Newton step could lead uphill.
    """
    if len(hessian) >= _MANY_PROBLEMS:
        return Factorised(hessian).solve(gradient)
    solution = np.empty(gradient.shape)
    for problem, (matrix, vector) in enumerate(zip(hessian, gradient, strict=True)):
        _, solution[problem], failed = lapack.dposv(matrix, vector)
        if failed:
            solution[problem] = _solve_made_positive(matrix, vector)
    return solution


def _solve_made_positive(hessian: Array, gradient: Array) -> Array:
    return (matrix_power(hessian.astype(float), -1) @ gradient[..., None])[..., 0]


class Factorised:
    """Hessians (problems x p x p) as U' D U, with a unit upper triangle U and a diagonal D, to solve with many times.

    The loops run over p, each step for all problems at once. That is several times quicker than LAPACK for each.
    """

    def __init__(self, hessian: Array) -> None:
        self._hessian = hessian
        size = hessian.shape[1]
        # With the problems on the last axis. The upper triangle becomes D U, and the lower one U'.
        table = hessian.transpose(1, 2, 0).copy()
        self._pivots = np.diagonal(table).T
        for row in range(1, size):
            factors = np.divide(table[:row, row], self._pivots[:row], out=table[row, :row])
            table[row, row:] -= np.einsum("kp,kcp->cp", factors, table[:row, row:])
        self._table = table
        # A symmetric matrix is positive definite exactly if its pivots are positive.
        self._is_positive = np.asarray((self._pivots > 0).all(axis=0))

    def solve(self, gradient: Array, which: Indices | slice = slice(None)) -> Array:
        """Return what `solve_positive` does, for the problems ``which``: each has a row of ``gradient``."""
        table = self._table
        columns = np.zeros(table.shape[1:], dtype=table.dtype)
        columns[:, which] = gradient.T
        for row in range(1, len(table)):
            columns[row] -= np.einsum("kp,kp->p", table[row, :row], columns[:row])
        columns /= self._pivots
        for row in reversed(range(len(table) - 1)):
            columns[row] -= np.einsum("kp,kp->p", table[row + 1 :, row], columns[row + 1 :])
        solution = columns.T[which].astype(float, order="C")
        doubtful = ~self._is_positive[which]
        if doubtful.any():
            solution[doubtful] = _solve_made_positive(self._hessian[which][doubtful], gradient[doubtful])
        return solution
