"""Judge what was read: gaps are errors, and all else that a reader of the results should know is a note."""

from collections.abc import Mapping, Sequence

import numpy as np

from tailshift.circulation.era5 import months as calendar
from tailshift.circulation.era5.catalogue import Catalogue
from tailshift.circulation.era5.daily import DAILY_MEAN, Tally
from tailshift.circulation.era5.months import describe_runs, shortlist
from tailshift.circulation.era5.sites import Sites, on_one_grid
from tailshift.circulation.era5.variables import INGREDIENTS
from tailshift.errors import InputError


def check_gaps(
    name: str, tally: Tally, catalogue: Catalogue, sites: Sites, stations: Sequence[str], months: list[calendar.Month]
) -> None:
    """Refuse months that lack most of their days, but for the December before a period and months yet to come."""
    excused = calendar.opening_decembers(months) if len(tally.gaps) < len(months) else set()
    latest = calendar.last_published_month() if len(tally.gaps) < len(months) else months[-1]
    gaps = [month for month in tally.gaps if month not in excused and month <= latest]
    if not gaps:
        return
    affected = np.isin(sites.series_of_station, list(set().union(*(tally.gaps[month] for month in gaps))))
    everywhere = sites.weights is not None or affected.all()
    place = "" if everywhere else f" at {shortlist([stations[i] for i in np.flatnonzero(affected).tolist()])}"
    causes = [reason for variable in INGREDIENTS[name] for reason in catalogue.refusals[variable]]
    if incomplete := [day for day in tally.incomplete_days if day.astype("datetime64[M]") in gaps]:
        causes.append(f"incomplete days, which lack some of their hours, do not count: {describe_runs(incomplete)}")
    if min(gaps) < calendar.FIRST_MONTH:
        causes.append("ERA5 begins in 1940")
    raise InputError(
        f"The ERA5 files have a gap: {' or '.join(map(str, INGREDIENTS[name]))} is missing{place} for all or most of "
        f"{describe_runs(gaps)}{f' ({shortlist(causes, 3)})' if causes else ''}. Add hourly, 6-hourly or daily (not "
        "monthly) files for those months to `circulation.era5.path`, or change `periods`."
    )


def check_wind(tally: Tally) -> None:
    if (DAILY_MEAN,) in tally.samplings and len(tally.samplings) > 1:
        daily = shortlist(sorted({source.label for source in tally.used if source.daily_means}), 3)
        raise InputError(
            f"wind850 would come from daily means on some days ({daily}) and from single time steps on others. The "
            "speed of a mean wind is lower than the mean speed, so the mixture would pass for a change in circulation. "
            "Keep one kind of file in `circulation.era5.path`."
        )


def write_notes(tallies: Mapping[str, Tally], catalogue: Catalogue, sites: Sites) -> list[str]:
    notes = [sites.note]
    for name, tally in tallies.items():
        notes += [f"ERA5 {name}: {note}" for note in _about(name, tally, sites)]
    used = {source.label for tally in tallies.values() for source in tally.used}
    refusals = dict.fromkeys(reason for reasons in catalogue.refusals.values() for reason in reasons)
    if unused := [reason for reason in refusals if not any(reason.startswith(f"{label} ") for label in used)]:
        notes.append(f"ERA5 files not used: {shortlist(unused, 3)}.")
    if catalogue.skipped:
        notes.append(
            f"Skipped among the ERA5 files, being hidden or not NetCDF or GRIB: {shortlist(catalogue.skipped)}."
        )
    return notes


def _about(name: str, tally: Tally, sites: Sites) -> list[str]:
    files = len({source.label for source in tally.used})
    samplings = " and ".join(_sampling(hours) for hours in sorted(tally.samplings))
    notes = [f"read from {files} file{'s' * (files != 1)}; a day's value is {samplings}."]
    if len(tally.samplings) > 1:
        notes.append("the files sample the day differently, which can pass for a change between the periods.")
    if name == "wind850" and (DAILY_MEAN,) in tally.samplings:
        notes.append("this is the speed of the daily mean wind, which is lower than the daily mean speed.")
    for variable in INGREDIENTS[name]:
        sources = [source for source in tally.used if source.variable == variable]
        if not on_one_grid(sources, sites.lat, sites.lon).all():
            notes.append(
                f"the files of {variable} have different grids, which can pass for a change between the periods."
            )
        if assumed := sorted({source.label for source in sources if source.level_assumed}):
            notes.append(f"no level is named in {shortlist(assumed, 3)}; taken as {variable}.")
    if tally.overlap:
        notes.append("the files overlap; each time step counts once.")
    for days, what in (
        (tally.incomplete_days, "incomplete, so left out"),
        (tally.missing_days - tally.incomplete_days, "missing"),
        (tally.preliminary_days, "from the preliminary ERA5T, which may yet be revised"),
    ):
        if days:
            notes.append(f"{len(days)} {'day is' if len(days) == 1 else 'days are'} {what} ({describe_runs(days)}).")
    return notes


def _sampling(hours: tuple[int, ...]) -> str:
    if hours == (DAILY_MEAN,):
        return "the file's daily mean"
    if len(hours) == 24:
        return "the mean of 24 hours"
    clock = ", ".join(f"{hour:02d}" for hour in hours)
    return f"the one value at {clock} UTC" if len(hours) == 1 else f"the mean of {clock} UTC"
