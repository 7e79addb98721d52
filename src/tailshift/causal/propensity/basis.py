"""The terms of the propensity model."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tailshift.causal.arrays import Array, Mask
from tailshift.causal.classes import Classes
from tailshift.causal.confounders import Confounders
from tailshift.cautions import Caution

_USUAL_TERMS = 20  # room for more is made when it is needed


class Basis(NamedTuple):
    """Orthogonal terms x rows, each with a mean square of 1."""

    terms: Array
    cautions: list[Caution]


def orthonormal_basis(confounders: Confounders, degrees: list[int], treated: Mask, extra: Array) -> Basis:
    """Return terms that span a constant, each number's powers, each class's indicator and the ``extra`` columns.

    Orthogonal terms make the fit independent of the confounders' units, and keep high powers from spoiling it. A term
    that adds nothing, as the square of a 0/1 column, is skipped.
    """
    span = _Span(len(treated))
    cautions = []
    for position, (name, column) in enumerate(zip(confounders.names, confounders.columns, strict=True)):
        linear = list(confounders.standardised(position).T)
        if isinstance(column, Classes):
            cautions += column.cautions(repr(name), treated)
        if not linear:
            cautions.append(Caution("constant_confounder", {"name": repr(name)}))
            continue
        if not span.extend(linear):
            cautions.append(Caution("collinear_confounder", {"name": repr(name)}))
        if not isinstance(column, Classes):
            span.extend(_higher_powers(linear[0], degrees[position]))
    span.extend(extra.T)
    return Basis(span.terms, cautions)


def _higher_powers(values: Array, degree: int) -> list[Array]:
    powers = [values]
    for _ in range(degree - 1):
        powers.append(powers[-1] * values)
    return powers[1:]


class _Span:
    """Gram-Schmidt orthogonalisation, starting from the constant."""

    def __init__(self, rows: int) -> None:
        self._room = np.empty((_USUAL_TERMS, rows))
        self._room[0] = 1
        self.terms: Array = self._room[:1]

    def extend(self, candidates: Iterable[Array]) -> bool:
        """Add what is new in each candidate, and say whether anything was."""
        before = len(self.terms)
        for term in candidates:
            rest, whole = self._without(term), term @ term
            if rest @ rest < whole / 4:  # much has cancelled, and a second pass removes the rounding errors of that
                rest = self._without(rest)
            if rest @ rest > 1e-14 * whole:
                self._append(rest * np.sqrt(len(rest) / (rest @ rest)))
        return len(self.terms) > before

    def _without(self, term: Array) -> Array:
        return term - (self.terms @ term / len(term)) @ self.terms

    def _append(self, term: Array) -> None:
        count = len(self.terms)
        if count == len(self._room):
            self._room = np.vstack([self._room, np.empty_like(self._room)])
        self._room[count] = term
        self.terms = self._room[: count + 1]
