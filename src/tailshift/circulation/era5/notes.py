"""Judge what was read: gaps are errors, and all else that a reader of the results should know is a note."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from tailshift.circulation.era5 import months as calendar
from tailshift.circulation.era5.catalogue import Era5Catalogue
from tailshift.circulation.era5.daily import Tally
from tailshift.circulation.era5.join import DAILY_MEAN, Origin, Origins
from tailshift.circulation.era5.months import Month, counted, describe_runs, shortlist
from tailshift.circulation.era5.sites import Sites, on_one_grid
from tailshift.circulation.era5.variables import INGREDIENTS, WIND_SPEED, Era5Variable
from tailshift.errors import InputError


def check_gaps(
    name: str, tally: Tally, catalogue: Era5Catalogue, sites: Sites, stations: Sequence[str], months: list[Month]
) -> None:
    """Refuse months that lack most of their days, but for the December before a period and months yet to come."""
    gaps = set(tally.gaps)
    if len(gaps) < len(months):
        latest = calendar.last_published_month()
        gaps = {month for month in gaps - calendar.opening_decembers(months) if month <= latest}
    if not gaps:
        return

    causes = []
    for variable in INGREDIENTS[name]:
        causes += catalogue.refusals[variable]
    incomplete = [day for day in tally.incomplete_days if day.astype("datetime64[M]") in gaps]
    if incomplete:
        causes.append(f"incomplete days, which lack some of their hours, do not count: {describe_runs(incomplete)}")
    if min(gaps) < calendar.FIRST_MONTH:
        causes.append("ERA5 begins in 1940")
    when = describe_runs(gaps)
    if causes:
        when += f" ({shortlist(causes, 3)})"
    raise InputError(
        f"The ERA5 files have a gap: {' or '.join(map(str, INGREDIENTS[name]))} is missing"
        f"{_where(gaps, tally, sites, stations)} for all or most of {when}. Add hourly, 6-hourly or daily (not "
        "monthly) files for those months to `circulation.era5.path`, or change `periods`."
    )


def _where(gaps: Iterable[Month], tally: Tally, sites: Sites, stations: Sequence[str]) -> str:
    """Names the stations, unless the gaps concern them all."""
    lacking: set[int] = set()
    for month in gaps:
        lacking |= tally.gaps[month]
    affected = np.isin(sites.series_of_station, list(lacking))
    if sites.weights is not None or affected.all():
        return ""
    return f" at {shortlist(np.array(stations)[affected].tolist())}"


def check_wind(tally: Tally, origins: Mapping[Era5Variable, Origins]) -> None:
    """Refuse a wind speed that comes from daily means on some days and from single time steps on others."""
    if (DAILY_MEAN,) not in tally.samplings or len(tally.samplings) == 1:
        return
    daily = []
    for variable in INGREDIENTS[WIND_SPEED]:
        daily += [source for source in origins[variable].used if source.daily_means]
    raise InputError(
        f"wind850 would come from daily means on some days ({shortlist(_labels(daily), 3)}) and from single time steps "
        "on others. The speed of a mean wind is lower than the mean speed, so the mixture would pass for a change in "
        "circulation. Keep one kind of file in `circulation.era5.path`."
    )


def write_notes(
    tallies: Mapping[str, Tally], origins: Mapping[Era5Variable, Origins], catalogue: Era5Catalogue, sites: Sites
) -> list[str]:
    """Sentences for the report on where each confounder came from, and on the files that were passed over."""
    notes = [sites.note]
    for name, tally in tallies.items():
        own = {variable: origins[variable] for variable in INGREDIENTS[name]}
        for note in [*_about_files(name, tally, own, sites), *_about_days(tally, own)]:
            notes.append(f"ERA5 {name}: {note}")

    used: set[str] = set()
    for variable in catalogue.fields:
        used.update(f"{label} " for label in _labels(origins[variable].used))
    unused = []
    for reasons in catalogue.refusals.values():
        for reason in reasons:
            if reason not in unused and not reason.startswith(tuple(used)):
                unused.append(reason)
    if unused:
        notes.append(f"ERA5 files not used: {shortlist(unused, 3)}.")
    if catalogue.skipped:
        skipped = shortlist(catalogue.skipped)
        notes.append(f"Skipped among the ERA5 files, being hidden or not NetCDF or GRIB: {skipped}.")
    return notes


def _about_files(name: str, tally: Tally, origins: Mapping[Era5Variable, Origins], sites: Sites) -> list[str]:
    used: set[Origin] = set()
    for origin in origins.values():
        used |= origin.used
    samplings = " and ".join(map(_sampling, sorted(tally.samplings)))
    notes = [f"read from {counted(len(_labels(used)), 'file')}; a day's value is {samplings}."]
    if len(tally.samplings) > 1:
        notes.append("the files sample the day differently, which can pass for a change between the periods.")
    if name == WIND_SPEED and (DAILY_MEAN,) in tally.samplings:
        notes.append("this is the speed of the daily mean wind, which is lower than the daily mean speed.")
    for variable, origin in origins.items():
        if not on_one_grid([source.grid for source in origin.used], sites.lat, sites.lon).all():
            notes.append(
                f"the files of {variable} have different grids, which can pass for a change between the periods."
            )
        assumed = _labels(source for source in origin.used if source.pressure_assumed)
        if assumed:
            notes.append(f"no pressure level is named in {shortlist(assumed, 3)}; taken as {variable}.")
    if any(origin.overlap for origin in origins.values()):
        notes.append("the files overlap; each time step counts once.")
    return notes


def _about_days(tally: Tally, origins: Mapping[Era5Variable, Origins]) -> list[str]:
    preliminary: set[np.datetime64] = set()
    for origin in origins.values():
        preliminary |= origin.preliminary_days
    notes = []
    for days, what in (
        (tally.incomplete_days, "incomplete, so left out"),
        (tally.missing_days - tally.incomplete_days, "missing"),
        (preliminary, "from the preliminary ERA5T, which may yet be revised"),
    ):
        if len(days) == 1:
            notes.append(f"1 day is {what} ({describe_runs(days)}).")
        elif days:
            notes.append(f"{len(days)} days are {what} ({describe_runs(days)}).")
    return notes


def _labels(sources: Iterable[Origin]) -> list[str]:
    return sorted({source.label for source in sources})


def _sampling(hours: tuple[int, ...]) -> str:
    if hours == (DAILY_MEAN,):
        return "the file's daily mean"
    if len(hours) == 24:
        return "the mean of 24 hours"
    if len(hours) == 1:
        return f"the one value at {hours[0]:02d} UTC"
    clock = ", ".join(f"{hour:02d}" for hour in hours)
    return f"the mean of {clock} UTC"
