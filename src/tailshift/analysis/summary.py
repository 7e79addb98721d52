"""The result tables of one outcome, from its batches."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailshift.analysis import results
from tailshift.analysis.archive import Archive
from tailshift.analysis.batch import UNADJUSTED, SavedBatches, caution_key
from tailshift.analysis.borrowed import borrowed_field, differences_p_value
from tailshift.analysis.decomposition import decomposition
from tailshift.analysis.field_test import field_p_value
from tailshift.analysis.fitting import year_resampling
from tailshift.analysis.flags import count_flags
from tailshift.analysis.pooled import PooledOutcome, pool_shapes
from tailshift.analysis.region import Field, Stack, regional_effect
from tailshift.causal.pooling.neighbourhoods import positions_km
from tailshift.causal.registry import METHODS
from tailshift.cautions import FLAG_SEPARATOR, Caution, in_words
from tailshift.config.analysis import Analysis

_PLACE = ["name", "lat", "lon", "elevation"]
_OWN = {f"own_{name}": name for name in ("estimate", "lower", "upper", "percent", "percent_lower", "percent_upper")}


class OutcomeSummary:
    """Joins one outcome's batches.

    Attributes:
        tables: By their names in `Results`.
        evidence: The main method's diagnostics, by station.
    """

    def __init__(self, batches: SavedBatches, archive: Archive, analysis: Analysis, processes: int = 1) -> None:
        self._processes = processes
        self._batches, self._archive, self._analysis = batches, archive, analysis
        self._resampling = year_resampling(analysis)
        self._sites = archive.stations.set_index("station")[_PLACE]
        self._cautions = batches.cautions()
        self._rows: dict[str, dict[str, Any]] = {}
        for row in batches.table("effects").to_dict("records"):
            self._rows[caution_key(row["station"], row["method"], row["position"])] = row
        self.evidence = batches.evidence()
        self._region: list[dict[str, Any]] = []
        self._pooling: list[dict[str, Any]] = []
        self._contradicting: list[dict[str, Any]] = []

        for method in analysis.estimate.methods:
            stacks, unadjusted = self._finish(method)
            self._add_region(method, stacks)
            if method == analysis.estimate.headline_method:
                parts = decomposition(unadjusted, stacks, analysis, self._resampling)

        self.tables = {
            "effects": self._effects(),
            "region": self._table(self._region, results.REGION_COLUMNS),
            "excluded": self._exclusions(),
            "decomposition": parts,
            "flags": self._flags(),
            "seasons": self._station_means("seasons", ["weights", "season"], results.SEASON_COLUMNS),
            "thermal": self._station_means("thermal", ["confounder"], results.THERMAL_COLUMNS),
            "pooling": self._table(self._pooling, results.POOLING_COLUMNS),
            "contradicting": self._table(self._contradicting, results.CONTRADICTING_COLUMNS),
        }

    def _finish(self, method: str) -> tuple[dict[str, Stack], dict[str, Stack]]:
        """Complete a method's rows. Return its stacks, and the main method's without confounders."""
        if not METHODS[method].needs_study:
            is_headline = method == self._analysis.estimate.headline_method
            return self._batches.stacks(method), self._batches.stacks(UNADJUSTED) if is_headline else {}
        pooled = pool_shapes(self._batches, method, self.evidence, self._analysis, self._resampling)
        if pooled.stations:
            for position in range(len(self._analysis.levels())):
                self._add_pooled(method, pooled, position)
        return {station: found.stack for station, found in pooled.stations.items()}, pooled.unadjusted

    def _add_pooled(self, method: str, pooled: PooledOutcome, position: int) -> None:
        """Fill the rows of one level with the stations' own numbers, and then with the borrowed ones."""
        level, own = self._analysis.levels()[position], pooled.stations
        field = Field.of([found.stack for found in own.values()], position)
        sites = self._sites.loc[list(own)]
        borrowed = borrowed_field(
            field,
            positions_km(sites["lat"].to_numpy(), sites["lon"].to_numpy()),
            [found.historical for found in own.values()],
            1 - level.tau,
            self._resampling,
            self._analysis.estimate.level,
        )
        for number, (station, found) in enumerate(own.items()):
            key = caution_key(station, method, position)
            row = self._rows[key]
            row |= {name: values[position] for name, values in found.columns.items()}
            row |= {own_name: row[name] for own_name, name in _OWN.items()}
            cautions = self._cautions.setdefault(key, [])
            cautions += found.cautions[position]
            if borrowed.borrows[number]:
                row |= {name: values[number] for name, values in borrowed.columns.items()}
            if borrowed.contradicts[number]:
                percents = {"own_percent": row["percent"], "neighbours_percent": borrowed.neighbours_percent[number]}
                cautions.append(Caution("contradicts_neighbours", percents))
                self._contradicting.append({"station": station, "tau": level.tau, **percents})
        counts = {"n_stations": len(own), "n_contradicting": int(borrowed.contradicts.sum())}
        differences = differences_p_value(field, ~borrowed.contradicts, self._resampling)
        self._pooling.append(vars(level) | counts | pooled.shape | {"differences_p_value": differences})

    def _add_region(self, method: str, stacks: Mapping[str, Stack]) -> None:
        """Add a method's regional rows, and its stations' adjusted p-values. All rest on the stations' own evidence."""
        if not stacks:
            return
        confidence = self._analysis.estimate.level
        for position, level in enumerate(self._analysis.levels()):
            field = Field.of(list(stacks.values()), position)
            rows = [self._rows[caution_key(station, method, position)] for station in stacks]
            adjusted = false_discovery_adjusted(np.array([row["p_value"] for row in rows]))
            for row, p_adjusted in zip(rows, adjusted, strict=True):
                row["p_adjusted"] = p_adjusted
            standing_out = field.change[adjusted < 1 - confidence, 0]
            self._region.append(
                {
                    "method": method,
                    **vars(level),
                    **regional_effect(field, self._resampling, confidence),
                    "n_up": int((standing_out > 0).sum()),
                    "n_down": int((standing_out < 0).sum()),
                    "field_p_value": field_p_value(field.change, self._resampling, self._processes),
                }
            )

    def _all_cautions(self, key: str) -> list[Caution]:
        return self._cautions.get(key, []) + self._archive.cautions.get(self._rows[key]["station"], [])

    def _effects(self) -> pd.DataFrame:
        levels, sites = self._analysis.levels(), self._sites.to_dict("index")
        rows = []
        for key, row in self._rows.items():
            sentences = dict.fromkeys(map(in_words, self._all_cautions(key)))
            warnings = {"warnings": FLAG_SEPARATOR.join(sentences)}
            rows.append(row | sites[row["station"]] | vars(levels[row["position"]]) | warnings)
        columns = list(results.EFFECT_COLUMNS)
        if METHODS[self._analysis.estimate.headline_method].needs_study:
            columns += results.OWN_COLUMNS
        return self._table(rows, columns)

    def _flags(self) -> pd.DataFrame:
        cases: dict[tuple[str, int], list[list[Caution]]] = {}
        for key, row in self._rows.items():
            cases.setdefault((row["method"], row["position"]), []).append(self._all_cautions(key))
        rows = []
        for method in self._analysis.estimate.methods:
            for position, level in enumerate(self._analysis.levels()):
                for flag in count_flags(cases.get((method, position), [])):
                    rows.append({"method": method, "tau": level.tau, **flag})
        return self._table(rows, results.FLAG_COLUMNS)

    def _exclusions(self) -> pd.DataFrame:
        rows = [vars(dropped) for dropped in self._archive.dropped if dropped.selected]
        rows += self._batches.table("excluded").to_dict("records")
        return self._table(rows, ["station", "outcome", "reason"]).sort_values("station", kind="stable")

    def _station_means(self, name: str, by: list[str], columns: list[str]) -> pd.DataFrame:
        table = self._batches.table(name)
        if table.empty:
            return self._table([], columns)
        ordered = table.sort_values("station", kind="stable").drop(columns="station")
        return self._table(ordered.groupby(by, sort=False).mean().reset_index().to_dict("records"), columns)

    def _table(self, rows: list[dict[Any, Any]], columns: list[str]) -> pd.DataFrame:
        return pd.DataFrame([row | {"outcome": self._analysis.name} for row in rows], columns=columns)


def false_discovery_adjusted(p_values: np.ndarray) -> np.ndarray:
    """Return Benjamini and Hochberg's adjusted p-values, over the stations that have one."""
    from statsmodels.stats.multitest import multipletests

    adjusted, known = p_values.astype(float), ~np.isnan(p_values)
    if known.any():
        adjusted[known] = multipletests(p_values[known], method="fdr_bh")[1]
    return adjusted
