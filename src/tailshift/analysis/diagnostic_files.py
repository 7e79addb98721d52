"""The stations' diagnostics on disk, and as the report reads them."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tailshift.analysis.diagnostics import DIMENSIONS, Evidence
from tailshift.analysis.results import PERIODS, Curve, Diagnostics, PeriodDiagnostics
from tailshift.analysis.station_arrays import by_station, station_dataset
from tailshift.config.analysis import Analysis
from tailshift.config.study import Study
from tailshift.netcdf import load_arrays, save_groups

if TYPE_CHECKING:
    import xarray as xr

_DIGITS = 5  # plenty for a plot, and they keep the page small


def evidence_dataset(evidence: Mapping[str, Evidence], analysis: Analysis) -> "xr.Dataset":
    """Return one outcome's diagnostics, with the stations as the first dimension."""
    dataset = station_dataset(evidence, DIMENSIONS)
    return dataset.assign_coords(period=list(PERIODS), confounder=np.array(list(analysis.confounders), dtype=str))


def save_diagnostics(target: Path, evidence: Mapping[str, Mapping[str, Evidence]], study: Study) -> None:
    """Write a group for each outcome. ``evidence`` is by outcome, and then by station."""
    save_groups(target, {name: evidence_dataset(evidence[name], study.analysis(name)) for name in study.outcomes})


def load_diagnostics(path: Path, study: Study) -> list[Diagnostics]:
    """Read what `save_diagnostics` wrote."""
    records = []
    for outcome in study.outcomes:
        stacked = load_arrays(path, outcome, along="station")
        analysis = study.analysis(outcome)
        for name, values in stacked.items():
            if values.dtype.kind == "f":
                stacked[name] = _rounded(values)
        for station, evidence in by_station(stacked).items():
            records.append(diagnostics_record(station, evidence, analysis))
    return records


def diagnostics_record(station: str, evidence: Evidence, analysis: Analysis) -> Diagnostics:
    """Return one station's diagnostics in plain lists."""
    balance = []
    for position, name in enumerate(analysis.confounders):
        before, after = evidence["balance_before"][position], evidence["balance_after"][position]
        balance.append({"confounder": name, "before": round(float(before), 3), "after": round(float(after), 3)})
    has_tail = "threshold" in evidence
    return {
        "station": station,
        "outcome": analysis.name,
        "historical": _period(evidence, 0, analysis),
        "modern": _period(evidence, 1, analysis),
        "stability": {
            "threshold": _listed(evidence["stability_threshold"]) if has_tail else [],
            "estimate": _listed(evidence["stability_estimate"]) if has_tail else [],
        },
        "threshold_level": float(evidence["threshold_level"]) if has_tail else None,
        "balance": balance,
        "replicates": analysis.estimate.replicates,
        "failed_replicates": int(evidence["failed_replicates"]),
    }


def _period(evidence: Evidence, period: int, analysis: Analysis) -> PeriodDiagnostics:
    found: PeriodDiagnostics = {
        "blocks": int(evidence["blocks"][period]),
        "effective_size": round(float(evidence["effective_size"][period]), 1),
        "curve": None,
        "qq": None,
        "threshold": None,
        "exceedances": None,
        "shape": None,
        "propensity": [],
    }
    if "propensity" in evidence:
        found["propensity"] = np.nan_to_num(evidence["propensity"][period]).round(4).tolist()
    if "threshold" in evidence:
        amounts, model = evidence["ranked_amount"][period], evidence["ranked_model"][period]
        above = ~np.isnan(model)
        found["qq"] = {"model": _listed(model[above]), "observed": _listed(amounts[above])}
        found["curve"] = _curve(evidence, period, analysis)
        found["threshold"] = float(evidence["threshold"][period])
        found["shape"] = float(evidence["shape"][period])
        found["exceedances"] = int(evidence["exceedances"][period])
    return found


def _curve(evidence: Evidence, period: int, analysis: Analysis) -> Curve:
    waits = 1 / (evidence["ranked_chance"][period] * analysis.outcome.blocks_per_year())
    shown = waits >= evidence["curve_return_period"][0]
    return {
        "return_period": _listed(evidence["curve_return_period"]),
        "level": _listed(evidence["curve_amount"][period]),
        "lower": _listed(evidence["curve_lower"][period]),
        "upper": _listed(evidence["curve_upper"][period]),
        "data_return_period": _listed(_rounded(waits[shown])),
        "data": _listed(evidence["ranked_amount"][period][shown]),
    }


def _rounded(values: np.ndarray) -> np.ndarray:
    sizes = np.where(np.isfinite(values) & (values != 0), np.abs(values), 1)
    factor = 10.0 ** np.clip(_DIGITS - 1 - np.floor(np.log10(sizes)), 0, 15)
    return np.round(values * factor) / factor


def _listed(values: np.ndarray) -> list[Any]:
    """JSON has no NaN."""
    if np.isfinite(values).all():
        return list(values.tolist())
    return [value if np.isfinite(value) else None for value in values.tolist()]
