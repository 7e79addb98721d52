"""The one list of estimators, and what each can do. Imports no numpy, so that the settings and the help can read it."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tailshift.causal.estimators.fit import Fit

_PAPER = "Li and Castro-Camilo (2026)"


@dataclass(frozen=True, kw_only=True)
class Method:
    """What an estimator is called and what it can do.

    Attributes:
        name: As a study file and ``method=`` spell it.
        label: Its name in tables and figures.
        description: A noun phrase for a report's methods section.
        fit: Its subclass of `Fit`, as "module:Class". None if it cannot be fitted to one sample alone.
        adjusts: Whether it weights the rows by their propensity.
        has_tail: Whether it fits a tail above a threshold. Only then can it extrapolate, or give a probability ratio.
        classical: A noun phrase for its classical interval, or None if it has none.
        tail_options: Those it uses of ``penalty``, ``scale_covariates``, ``shape_covariates`` and ``grid``.
        paper_propensity: Whether it keeps the paper's propensity model, whatever a study's ``adjustment`` says.
        jumps: Whether its estimate can jump with the fifth digit of the weights. Replicates then take no shortcut.
    """

    name: str
    label: str
    description: str
    fit: str | None
    adjusts: bool = True
    has_tail: bool = False
    classical: str | None = None
    tail_options: tuple[str, ...] = ()
    paper_propensity: bool = False
    jumps: bool = False

    @property
    def needs_study(self) -> bool:
        """Whether it needs all the stations of a study at once."""
        return self.fit is None

    def uses(self, option: str) -> bool:
        """Say whether an argument of `tailshift.estimate` has any bearing on this method's result."""
        if option in ("confounders", "degree", "propensity"):
            return self.adjusts
        if option == "threshold":
            return self.has_tail
        if option in ("penalty", "scale_covariates", "shape_covariates", "grid"):
            return option in self.tail_options
        return True

    def fit_class(self) -> "type[Fit]":
        """Import the class that fits it."""
        if self.fit is None:
            raise TypeError(f"{self.name} has no fit to a single sample.")
        module, name = self.fit.split(":")
        found: type[Fit] = getattr(import_module(module), name)
        return found


_ENTRIES = (
    Method(
        name="tiee",
        label="TIEE",
        description=f"the tail-calibrated inverse estimating equation (TIEE) of {_PAPER}",
        fit="tailshift.causal.estimators.tiee:Tiee",
        has_tail=True,
        classical="the sandwich variance for TIEE",
        tail_options=("penalty", "scale_covariates", "shape_covariates", "grid"),
    ),
    Method(
        name="tiee-pooled",
        label="TIEE, pooled",
        description=(
            f"the tail-calibrated inverse estimating equation (TIEE) of {_PAPER}, with one tail shape for both "
            "periods that is drawn towards the region’s, and station effects that borrow from their neighbours"
        ),
        fit=None,
        has_tail=True,
    ),
    Method(
        name="tiee-paper",
        label="TIEE, published recipe",
        description=f"TIEE as in the code published by {_PAPER}, whose thresholds and tail fit are unweighted",
        fit="tailshift.causal.estimators.published:PublishedTiee",
        has_tail=True,
        paper_propensity=True,
        jumps=True,
    ),
    Method(
        name="hill",
        label="Causal Hill",
        description="the causal Hill estimator, which extrapolates a weighted intermediate quantile by a power law",
        fit="tailshift.causal.estimators.comparators:Hill",
        has_tail=True,
        classical="the asymptotic variance for the causal Hill estimator",
    ),
    Method(
        name="pickands",
        label="Causal Pickands",
        description="the causal Pickands estimator, which extrapolates with a tail index from three weighted quantiles",
        fit="tailshift.causal.estimators.comparators:Pickands",
        has_tail=True,
    ),
    Method(
        name="firpo",
        label="Firpo",
        description="Firpo’s weighted empirical quantiles, which do not extrapolate",
        fit="tailshift.causal.estimators.comparators:Firpo",
        classical="a b-out-of-n bootstrap for Firpo’s",
    ),
    Method(
        name="empirical",
        label="Empirical",
        description="plain empirical quantiles, which neither adjust for circulation nor extrapolate",
        fit="tailshift.causal.estimators.comparators:Empirical",
        adjusts=False,
    ),
)

METHODS: dict[str, Method] = {method.name: method for method in _ENTRIES}


def single_sample_methods() -> list[str]:
    """Return the names of the methods that `tailshift.estimate` offers."""
    return [name for name, method in METHODS.items() if not method.needs_study]
