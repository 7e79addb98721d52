"""What a set of files holds of the variables that a study needs."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from shutil import rmtree

from tailshift.circulation.era5.containers import open_datasets
from tailshift.circulation.era5.layout import Field, Unusable, find_fields
from tailshift.circulation.era5.months import shortlist
from tailshift.circulation.era5.variables import Variable
from tailshift.errors import InputError


@dataclass(frozen=True)
class Catalogue:
    fields: dict[Variable, list[Field]]
    """Best first: final before preliminary, a stated level before an assumed one, fine grids before coarse."""
    refusals: dict[Variable, list[str]]
    """Why files that name a variable cannot supply it."""
    skipped: list[str]


@contextmanager
def open_catalogue(files: Sequence[Path], variables: Sequence[Variable], scratch: Path) -> Iterator[Catalogue]:
    """Survey the files without loading their values. The folder ``scratch`` is emptied before and removed after."""
    rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    with ExitStack() as stack:
        stack.callback(rmtree, scratch, ignore_errors=True)
        yield _survey(files, variables, scratch, stack)


def _survey(files: Sequence[Path], variables: Sequence[Variable], scratch: Path, stack: ExitStack) -> Catalogue:
    found = Catalogue({variable: [] for variable in variables}, {variable: [] for variable in variables}, [])
    names: set[str] = set()
    for path in sorted(set(files)):
        for member in open_datasets(path, scratch):
            if member.dataset is None:
                found.skipped.append(member.label)
                continue
            stack.callback(member.release)
            names.update(map(str, member.dataset.data_vars))
            for variable in variables:
                try:
                    found.fields[variable] += find_fields(member, variable)
                except Unusable as reason:
                    found.refusals[variable].append(f"{member.label} {reason}")
            member.release()
    if missing := [variable for variable in variables if not found.fields[variable]]:
        raise InputError(_nothing_of(missing, found, names, files))
    for fields in found.fields.values():
        fields.sort(key=lambda field: (field.preliminary, field.level_assumed, round(max(field.grid.steps), 2)))
    return found


def _nothing_of(missing: list[Variable], found: Catalogue, names: set[str], files: Sequence[Path]) -> str:
    reasons = list(dict.fromkeys(reason for variable in missing for reason in found.refusals[variable]))
    if not reasons:
        holding = shortlist(sorted(names), 12) if names else "no NetCDF or GRIB data"
        reasons = [f"{shortlist([path.name for path in files], 3) or 'the folder'} holds {holding}"]
    return (
        f"The ERA5 files lack {' and '.join(map(str, missing))}: {shortlist(reasons, 3)}. "
        "Add files that have it to `circulation.era5.path`, or take what needs it out of `confounders`."
    )
