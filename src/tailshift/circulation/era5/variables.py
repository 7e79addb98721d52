"""The four ERA5 variables behind the confounders: their names, levels and units."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from tailshift.errors import InputError

GRAVITY = 9.80665

_PRESSURE = {
    "pa": 0.01,
    "pascal": 0.01,
    "hpa": 1.0,
    "mb": 1.0,
    "mbar": 1.0,
    "millibar": 1.0,
    "millibars": 1.0,
    "kpa": 10.0,
}
_HEIGHT = {"m2s-2": 1 / GRAVITY, "m2/s2": 1 / GRAVITY, "jkg-1": 1 / GRAVITY, "m": 1.0, "gpm": 1.0, "dam": 10.0}
_SPEED = {"ms-1": 1.0, "m/s": 1.0, "kmh-1": 1 / 3.6, "km/h": 1 / 3.6, "kt": 1852 / 3600, "knots": 1852 / 3600}


@dataclass(frozen=True)
class Variable:
    key: str
    short_name: str
    cds_name: str
    level: int | None
    other_names: tuple[str, ...]
    unit: str
    factors: Mapping[str, float] = field(compare=False)
    possible: tuple[float, float]
    tolerance: float
    """Two files may differ by this much through packing alone."""

    def __str__(self) -> str:
        return f"{self.cds_name} ({self.short_name})" + (f" at {self.level} hPa" if self.level else "")

    def is_called(self, name: str) -> bool:
        return name.lower() in (self.key, self.short_name, self.cds_name, *self.other_names)

    def factor(self, units: object) -> float | None:
        """What turns a value in ``units`` into one in ``self.unit``; None for units that are not understood."""
        return self.factors.get(re.sub(r"[\s*^.]", "", str(units).lower()))


MSL = Variable(
    "msl", "msl", "mean_sea_level_pressure", None, ("psl", "slp", "var151"), "hPa", _PRESSURE, (800, 1150), 0.5
)
Z500 = Variable("z500", "z", "geopotential", 500, ("gh", "zg", "var129"), "m", _HEIGHT, (4000, 6500), 5)
U850 = Variable("u850", "u", "u_component_of_wind", 850, ("ua", "var131"), "m/s", _SPEED, (-200, 200), 0.5)
V850 = Variable("v850", "v", "v_component_of_wind", 850, ("va", "var132"), "m/s", _SPEED, (-200, 200), 0.5)

INGREDIENTS = {"slp": (MSL,), "z500": (Z500,), "wind850": (U850, V850)}
VARIABLES = {variable.key: variable for variable in (MSL, Z500, U850, V850)}


def variables_for(names: Iterable[str]) -> list[Variable]:
    wanted = set(names)
    if unknown := sorted(wanted - set(INGREDIENTS)):
        raise InputError(f"ERA5 gives {', '.join(INGREDIENTS)}, not {', '.join(unknown)}.")
    return [variable for name, variables in INGREDIENTS.items() if name in wanted for variable in variables]
