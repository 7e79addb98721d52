"""A batch of stations' fits for one outcome, and their form on disk."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from tailshift.analysis.caution_table import cautions_from_table, cautions_to_table
from tailshift.analysis.diagnostics import DIMENSIONS, Evidence
from tailshift.analysis.region import STACK_PARTS, Stack
from tailshift.analysis.station_arrays import by_station, station_dataset
from tailshift.causal.pooling.profiles import PROFILE_DIMENSIONS, ProfiledTails
from tailshift.cautions import Caution
from tailshift.netcdf import load_arrays, load_tables, save_groups
from tailshift.parallel import in_parallel

UNADJUSTED = "unadjusted"
"""Stands beside the methods' names, for the main method without confounders."""
THRESHOLDS = "thresholds"
"""The same, for `tiee-pooled` with the thresholds of the stability plot in place of replicates."""

_TABLES = ("effects", "excluded", "seasons", "thermal")
_STACK_DIMENSIONS = {"fit": ("part", "replicate", "level")}


def caution_key(station: str, method: str, position: int) -> str:
    """Name one row of the effects: a station's method, at the level at ``position``."""
    return f"{method} {position} {station}"


@dataclass
class Batch:
    """What `estimate_batch` found. The first four are tables, as lists of rows.

    Attributes:
        effects: The rows of `tiee-pooled` still lack their numbers.
        cautions: By `caution_key`.
        stacks: By method, and then by station.
        profiles: The same, for the fits that await the region's shape.
        evidence: The main method's diagnostics, by station.
    """

    effects: list[dict[str, Any]] = field(default_factory=list)
    excluded: list[dict[str, Any]] = field(default_factory=list)
    seasons: list[dict[str, Any]] = field(default_factory=list)
    thermal: list[dict[str, Any]] = field(default_factory=list)
    cautions: dict[str, list[Caution]] = field(default_factory=dict)
    stacks: dict[str, dict[str, Stack]] = field(default_factory=dict)
    profiles: dict[str, dict[str, ProfiledTails]] = field(default_factory=dict)
    evidence: dict[str, Evidence] = field(default_factory=dict)

    def save(self, target: Path) -> None:
        """Write a NetCDF file with a group for each table and each method's arrays."""
        groups: dict[str, Any] = {name: pd.DataFrame(getattr(self, name)) for name in _TABLES}
        groups["cautions"] = cautions_to_table(self.cautions)
        arrays = {}
        for method, stacks in self.stacks.items():
            dataset = station_dataset({station: {"fit": stack} for station, stack in stacks.items()}, _STACK_DIMENSIONS)
            arrays[f"replicates_{method}"] = dataset.assign_coords(part=list(STACK_PARTS))
        for method, profiles in self.profiles.items():
            own = {station: vars(profiled) for station, profiled in profiles.items()}
            arrays[f"profiles_{method}"] = station_dataset(own, PROFILE_DIMENSIONS)
        if self.evidence:
            arrays["diagnostics"] = station_dataset(self.evidence, DIMENSIONS)
        groups["contents"] = pd.DataFrame({"group": list(arrays)}, dtype=object)
        save_groups(target, groups | arrays)


class SavedBatches:
    """An outcome's batches. Replicates stay on disk until one method's are needed."""

    def __init__(self, paths: Sequence[Path], processes: int = 1) -> None:
        self._processes = processes
        read = partial(load_tables, names=[*_TABLES, "cautions", "contents"])
        self._tables = dict(zip(paths, in_parallel(read, paths, processes), strict=True))

    def table(self, name: str) -> pd.DataFrame:
        """Return one of the tables of `Batch`, over all batches. Without rows it has no columns either."""
        parts = [tables[name] for tables in self._tables.values() if len(tables[name])]
        if not parts:
            return pd.DataFrame()
        return pd.concat(parts, ignore_index=True)

    def cautions(self) -> dict[str, list[Caution]]:
        """Return the cautions by `caution_key`. A row without any is left out."""
        found: dict[str, list[Caution]] = {}
        for tables in self._tables.values():
            found |= cautions_from_table(tables["cautions"])
        return found

    def evidence(self) -> dict[str, Evidence]:
        """Return the diagnostics by station."""
        return dict(self._stations("diagnostics"))

    def stacks(self, method: str) -> dict[str, Stack]:
        """Return a method's stacks, sorted by station so that sums do not depend on the batches."""
        found = {station: arrays["fit"] for station, arrays in self._stations(f"replicates_{method}")}
        return dict(sorted(found.items()))

    def profiles(self, method: str) -> Iterator[tuple[str, ProfiledTails]]:
        """Yield each station's profiles. They are large, so only a few batches' are held at a time."""
        for station, arrays in self._stations(f"profiles_{method}"):
            yield station, ProfiledTails(**arrays)

    def _stations(self, group: str) -> Iterator[tuple[str, dict[str, Any]]]:
        paths = [path for path, tables in self._tables.items() if group in tables["contents"]["group"].tolist()]
        for stacked in in_parallel(partial(load_arrays, name=group, along="station"), paths, self._processes):
            yield from by_station(stacked).items()
