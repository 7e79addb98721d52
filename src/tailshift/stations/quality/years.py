"""Checks of whole years: years of zeros, totals that suggest wrong units, and a jump in the record."""

import numpy as np
from numpy.typing import NDArray

from tailshift.stations.loading import Spans
from tailshift.stations.quality.series import Daily, runs
from tailshift.stations.record import Finding
from tailshift.tables.text import listing

WRONG_UNITS = {"in": "inches", "0.1mm": "tenths of a millimetre"}

_YEAR = 365.25
_FULL_YEAR_DAYS = 330
_DESERT_MM = 200.0  # a year: below this, a year without rain can be real
_DESERT_WET_DAYS = 10  # for each rainless year, where little else is on record
_LOW_MM, _HIGH_MM = 100.0, 5000.0
_WETTEST_MM = 15_000.0  # the wettest places on Earth average about 12,000 mm
_ODD_YEAR_FACTOR = 5.0
# Without a jump, the largest t over all the splits of 70 independent years passes 4.5 about once in 1,000 records.
_JUMP_T, _JUMP_RATIO, _JUMP_SIDE_YEARS = 4.5, 1.2, 5


def check_years(daily: Daily, spans: Spans) -> None:
    _remove_years_of_zeros(daily)
    years, totals = _annual_totals(daily)
    _flag_units(daily, years, totals)
    first, last = min(span[0] for span in spans.values()), max(span[1] for span in spans.values())
    studied = (years > first.year) & (years <= last.year) & (totals > 0)
    _flag_jump(daily, years[studied], totals[studied])


def likely_units(daily: Daily) -> str | None:
    """The units that the amounts look like, if not millimetres."""
    present = daily.values[~np.isnan(daily.values)]
    wet = present[present > 0]
    if len(present) < _FULL_YEAR_DAYS or len(wet) < 10:
        return None
    annual = present.mean() * _YEAR
    # A desert has few wet days, but their amounts are ordinary.
    if annual < 2 * _LOW_MM and wet.mean() < 1:
        return "in"
    if annual > _HIGH_MM or (wet.mean() > 20 and (wet == np.round(wet)).all()):
        return "0.1mm"
    return None


def impossible_climate(daily: Daily) -> str:
    present = daily.values[~np.isnan(daily.values)]
    if len(present) >= _FULL_YEAR_DAYS and (annual := present.mean() * _YEAR) > _WETTEST_MM:
        return f"its annual total averages {annual:,.0f} mm, more than anywhere on Earth; check stations.units"
    return ""


def _annual_totals(daily: Daily) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The calendar years that are nearly complete, and their totals scaled to a whole year."""
    if not len(daily.days):
        return np.array([], np.int64), np.array([])
    years = np.arange(
        daily.days[0].astype("datetime64[Y]"), daily.days[-1].astype("datetime64[Y]") + np.timedelta64(1, "Y")
    )
    starts = np.searchsorted(daily.days, years.astype("datetime64[D]"))
    present = ~np.isnan(daily.values)
    counts = np.add.reduceat(present, starts, dtype=np.int64)
    sums = np.add.reduceat(np.where(present, daily.values, 0), starts)
    full = counts >= _FULL_YEAR_DAYS
    return years[full].astype(np.int64) + 1970, sums[full] / counts[full] * _YEAR


def _remove_years_of_zeros(daily: Daily) -> None:
    present = np.flatnonzero(~np.isnan(daily.values))
    starts, lengths = runs(daily.values[present])
    long = (lengths >= _FULL_YEAR_DAYS) & (daily.values[present[starts]] == 0)
    firsts, lasts = present[starts[long]], present[starts[long] + lengths[long] - 1]
    long[long] = whole = lasts - firsts >= 364
    if not long.any():
        return
    rows = np.repeat(long, lengths)
    rest = daily.values[present[~rows]]
    spells = (f"from {daily.days[a]} to {daily.days[b]}" for a, b in zip(firsts[whole], lasts[whole], strict=True))
    detail = f"Nothing but zeros {listing(spells, 3)}."
    wet = rest[rest > 0]
    desert = len(wet) > 0 and (rest.mean() * _YEAR < _DESERT_MM or len(wet) < _DESERT_WET_DAYS * long.sum())
    # Amounts that may be in inches would make any place look like a desert.
    if desert and wet.mean() >= 1:
        detail += " That can be real in so dry a place."
        daily.findings.append(Finding("years of zeros", int(rows.sum()), "kept", detail, True))
    else:
        daily.findings.append(Finding("years of zeros", int(rows.sum()), "set to missing", detail, True))
        daily.values[present[rows]] = np.nan


def _flag_units(daily: Daily, years: NDArray[np.int64], totals: NDArray[np.float64]) -> None:
    if not len(totals):
        return
    usual = float(np.median(totals))
    odd = (totals > _ODD_YEAR_FACTOR * usual) | (totals < usual / _ODD_YEAR_FACTOR)
    likely = likely_units(daily)
    if odd.any() and totals.max() > _ODD_YEAR_FACTOR * _LOW_MM:
        shown = listing((f"{total:,.0f} mm in {year}" for year, total in zip(years[odd], totals[odd], strict=True)), 3)
        detail = f"Annual totals of {shown}, against usually {usual:,.0f} mm: the units may change within the record."
    elif likely or usual < _LOW_MM:
        odd[:] = True
        cause = (
            f"the amounts may be in {WRONG_UNITS[likely]}" if likely else "unless this is a desert, the units are wrong"
        )
        detail = f"The annual total is usually {usual:,.0f} mm: {cause}. Check stations.units."
    else:
        return
    daily.findings.append(Finding("annual totals suggest wrong units", round(odd.sum() * _YEAR), "kept", detail, True))


def _flag_jump(daily: Daily, years: NDArray[np.int64], totals: NDArray[np.float64]) -> None:
    """The split of the log annual totals with the largest two-sample t, if both that and the step are large."""
    n = len(totals)
    if n < 3 * _JUMP_SIDE_YEARS:
        return
    centred = np.log(totals) - np.log(totals).mean()
    before = np.arange(_JUMP_SIDE_YEARS, n - _JUMP_SIDE_YEARS + 1)
    weight = before * (n - before) / n
    steps = -np.cumsum(centred)[before - 1] / weight
    explained = steps**2 * weight
    best = int(np.argmax(explained))
    variance = (centred @ centred - explained[best]) / (n - 2)
    if explained[best] > _JUMP_T**2 * variance and abs(steps[best]) > np.log(_JUMP_RATIO):
        split = before[best]
        when = f"around {years[split]}"
        if years[split] - years[split - 1] > 2:
            when = f"between {years[split - 1]} and {years[split]}"
        detail = (
            f"The annual total jumps from {totals[:split].mean():,.0f} to {totals[split:].mean():,.0f} mm {when}. "
            "Unless its neighbours do the same, the gauge may have been changed or moved."
        )
        daily.findings.append(Finding("jump in the record", round((n - split) * _YEAR), "kept", detail, True))
