"""Open NetCDF, GRIB and zip files, going by their first bytes and never by their suffix."""

import importlib.util
import secrets
import shutil
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
import xarray as xr

from tailshift.errors import InputError, TailshiftError

_DATA_SUFFIXES = {".nc", ".nc4", ".netcdf", ".cdf", ".grib", ".grb", ".grib1", ".grib2", ".grb2", ".zip"}
_NETCDF_STARTS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_SIGNS_OF_DAMAGE = (
    OSError,
    ValueError,
    EOFError,
    KeyError,
    RuntimeError,
    OverflowError,
    zipfile.BadZipFile,
    zlib.error,
)
_FETCH_AGAIN = "Download it again, or take it out of `circulation.era5.path`."


def _nothing_to_release() -> None:
    """Stands for ``release`` where no file stays open."""


class FileMember(NamedTuple):
    """A data set, not yet loaded. None stands for a file that is not data."""

    label: str
    dataset: xr.Dataset | None
    release: Callable[[], None] = _nothing_to_release
    """Closes the file, and frees its cache, until values are next read. ``Dataset.close`` works only once."""


def require_grib() -> None:
    """Raise, with the remedy, unless GRIB files can be read."""
    if importlib.util.find_spec("eccodes") is None:
        raise TailshiftError("GRIB files need a decoder. In the tailshift folder: pip install '.[grib]'")


def damaged(label: str, cause: object) -> InputError:
    """The error for a file that cannot be read."""
    return InputError(f"{label} is damaged or incomplete ({cause}). {_FETCH_AGAIN}")


def open_datasets(path: Path, scratch: Path) -> Iterator[FileMember]:
    """Each data set in a file, for the caller to release. Archives unpack into ``scratch``, which must outlive them."""
    with _reporting_damage(path.name):
        if _is_passed_over(path.name) or not _first_bytes(path).startswith(b"PK"):
            yield from _open_plain(path, path.name)
            return
        for member, unpacked in _unpack(path, scratch):
            label = f"{path.name}/{member}"
            with _reporting_damage(label):
                yield from _open_plain(unpacked, label)


def _open_plain(path: Path, label: str) -> list[FileMember]:
    if _is_passed_over(label):
        return [FileMember(label, None)]
    start = _first_bytes(path)
    suffix = PurePosixPath(label).suffix
    if start in _NETCDF_STARTS:
        return [_open_netcdf(path, label, start)]
    if start == b"GRIB" and suffix not in (".txt", ".md"):
        return [FileMember(label, dataset) for dataset in _open_grib(path)]
    if suffix.lower() not in _DATA_SUFFIXES:
        return [FileMember(label, None)]
    if not start:
        raise InputError(f"{label} is empty. {_FETCH_AGAIN}")
    if start.lstrip().startswith(b"<"):
        raise InputError(f"{label} is a web page. {_FETCH_AGAIN}")
    raise InputError(f"{label} is neither NetCDF nor GRIB. {_FETCH_AGAIN}")


def _is_passed_over(label: str) -> bool:
    """Hidden files, and the indices that GRIB readers leave behind."""
    name = PurePosixPath(label)
    return name.name.startswith(".") or name.suffix == ".idx"


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(4)


@contextmanager
def _reporting_damage(label: str) -> Iterator[None]:
    try:
        yield
    except TailshiftError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        raise damaged(label, error) from error


def _unpack(path: Path, scratch: Path) -> Iterator[tuple[str, Path]]:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        size = sum(member.file_size for member in members)
        if size > shutil.disk_usage(scratch).free:
            raise TailshiftError(f"{path.name} unpacks to {size / 1e9:.1f} GB, more than is free in {scratch.parent}.")
        for member in members:
            unpacked = scratch / secrets.token_hex(8)
            with archive.open(member) as source, unpacked.open("wb") as target:
                shutil.copyfileobj(source, target)
            yield member.filename, unpacked


def _open_netcdf(path: Path, label: str, start: bytes) -> FileMember:
    store = xr.backends.NetCDF4DataStore.open(str(path.absolute()))
    with ExitStack() as on_failure:
        on_failure.callback(store.close)
        dataset = xr.decode_cf(store, decode_timedelta=False)
        # The library reads the missing end of a cut NetCDF-3 file as zeros, which unpack to plausible values.
        if start.startswith(b"CDF") and _is_cut(path, dataset, start):
            raise EOFError("it is shorter than its header says")
        on_failure.pop_all()  # Opening takes longer than reading a year, so the file stays open for its survey.
    return FileMember(label, dataset, store.close)


def _is_cut(path: Path, dataset: xr.Dataset, start: bytes) -> bool:
    if start == b"CDF\x05":  # which scipy cannot read
        declared = 0
        for variable in dataset.variables.values():
            declared += variable.size * np.dtype(variable.encoding.get("dtype", "S1")).itemsize
        return path.stat().st_size < declared
    from scipy.io import netcdf_file

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # about a memory map that the error still refers to
        try:
            netcdf_file(path, mmap=True).close()
        except (ValueError, IndexError):
            return True
    return False


def _open_grib(path: Path) -> list[xr.Dataset]:
    require_grib()
    from tailshift.circulation.era5.grib import open_grib

    return open_grib(path)
