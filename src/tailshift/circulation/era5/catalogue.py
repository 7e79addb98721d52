"""What a set of files holds of the variables that a study needs."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from shutil import rmtree

from tailshift.circulation.era5.containers import open_datasets
from tailshift.circulation.era5.field import FileField
from tailshift.circulation.era5.layout import Unusable, find_fields
from tailshift.circulation.era5.months import shortlist
from tailshift.circulation.era5.variables import Era5Variable
from tailshift.errors import InputError
from tailshift.parallel import in_parallel


@dataclass(frozen=True)
class Era5Catalogue:
    """The files' fields by variable, with their values still on disk."""

    fields: dict[Era5Variable, list[FileField]]
    """Best first: final before preliminary, a stated pressure before an assumed one, fine grids before coarse."""
    refusals: dict[Era5Variable, list[str]]
    """Why files that name a variable cannot supply it."""
    skipped: list[str]

    @classmethod
    def empty(cls, variables: Sequence[Era5Variable]) -> "Era5Catalogue":
        """A catalogue of no files."""
        return cls({variable: [] for variable in variables}, {variable: [] for variable in variables}, skipped=[])

    def only(self, variables: Sequence[Era5Variable]) -> "Era5Catalogue":
        """The part that concerns these variables."""
        fields = {variable: self.fields[variable] for variable in variables}
        refusals = {variable: self.refusals[variable] for variable in variables}
        return Era5Catalogue(fields, refusals, self.skipped)

    def at_hours(self, hours: tuple[int, ...]) -> "Era5Catalogue":
        """As if the files held these hours of the day and no others."""
        fields = {}
        for variable, sources in self.fields.items():
            fields[variable] = [source.at_hours(hours) for source in sources]
        return replace(self, fields=fields)


@contextmanager
def open_catalogue(
    files: Sequence[Path],
    variables: Sequence[Era5Variable],
    scratch: Path,
    *,
    optional: Sequence[Era5Variable] = (),
    processes: int = 1,
) -> Iterator[Era5Catalogue]:
    """Survey the files without loading their values, and raise InputError if they lack one of ``variables``.

    The folder ``scratch`` is emptied before and removed after.
    """
    rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    with ExitStack() as stack:
        stack.callback(rmtree, scratch, ignore_errors=True)
        catalogue, names = _survey(files, [*variables, *optional], scratch, processes)
        for field in chain.from_iterable(catalogue.fields.values()):
            stack.callback(field.release)
        missing = [variable for variable in variables if not catalogue.fields[variable]]
        if missing:
            raise InputError(_nothing_of(missing, catalogue, names, files))
        yield catalogue


def _survey(
    files: Sequence[Path], variables: Sequence[Era5Variable], scratch: Path, processes: int
) -> tuple[Era5Catalogue, set[str]]:
    """The catalogue, and the names of all that the files hold."""
    found = Era5Catalogue.empty(variables)
    names: set[str] = set()
    for own, own_names in in_parallel(partial(_survey_file, variables, scratch), sorted(set(files)), processes):
        for variable in found.fields:
            found.fields[variable] += own.fields[variable]
            found.refusals[variable] += own.refusals[variable]
        found.skipped.extend(own.skipped)
        names |= own_names
    for fields in found.fields.values():
        fields.sort(key=_preference)
    return found, names


def _survey_file(variables: Sequence[Era5Variable], scratch: Path, path: Path) -> tuple[Era5Catalogue, set[str]]:
    found = Era5Catalogue.empty(variables)
    names: set[str] = set()
    for member in open_datasets(path, scratch):
        if member.dataset is None:
            found.skipped.append(member.label)
            continue
        names.update(map(str, member.dataset.data_vars))
        try:
            for variable, fields in found.fields.items():
                try:
                    fields.extend(find_fields(member, variable))
                except Unusable as reason:
                    found.refusals[variable].append(f"{member.label} {reason}")
        finally:
            member.release()
    return found, names


def _preference(field: FileField) -> tuple[bool, bool, float]:
    return field.preliminary, field.pressure_assumed, field.grid.spacing


def _nothing_of(missing: list[Era5Variable], found: Era5Catalogue, names: set[str], files: Sequence[Path]) -> str:
    reasons = []
    for variable in missing:
        reasons += found.refusals[variable]
    if not reasons:
        place = shortlist([path.name for path in files], 3) or "the folder"
        content = shortlist(sorted(names), 12) or "no NetCDF or GRIB data"
        reasons = [f"{place} holds {content}"]
    return (
        f"The ERA5 files lack {' and '.join(map(str, missing))}: {shortlist(list(dict.fromkeys(reasons)), 3)}. "
        "Add files that have it to `circulation.era5.path`, or take what needs it out of `confounders`."
    )
