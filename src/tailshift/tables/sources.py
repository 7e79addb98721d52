"""Files on disk and members of archives, read alike. Archives are read in memory and never unpacked to disk."""

import gzip
import io
import lzma
import math
import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from tailshift.errors import InputError
from tailshift.tables import limits
from tailshift.tables.paths import is_clutter
from tailshift.tables.text import clean

# zipfile raises RuntimeError for a password, and its subclass NotImplementedError for an unknown packing method.
_DAMAGE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_CHUNK_BYTES = 1 << 24
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_NO_TABLES = (
    *(".pdf", ".doc", ".docx", ".rtf", ".md", ".html", ".htm", ".xml", ".json", ".yaml", ".yml", ".log", ".tex"),
    *(".png", ".jpg", ".jpeg", ".svg", ".nc", ".npy", ".npz", ".shp", ".shx", ".dbf", ".prj", ".py", ".r", ".sh"),
    *(".zip", ".tar", ".7z", ".rar", ".bak"),
)


@dataclass(frozen=True, slots=True)
class Source:
    """Something that can be read as one file."""

    label: str  # for messages
    opener: Callable[[], IO[bytes]]
    size: int = 0  # 0 if it is known only by reading
    path: Path | None = None  # if it lies on disk as it is

    @property
    def name(self) -> str:
        """The file's name, without folders or a final ``.gz``."""
        name = self.label.replace("\\", "/").rpartition("/")[2]
        if name.lower().endswith(".gz"):
            return name[: -len(".gz")]
        return name

    @property
    def stem(self) -> str:
        """The name without its ending."""
        return clean(PurePosixPath(self.name).stem)

    @property
    def is_text(self) -> bool:
        """Going by the name. An ending that is not known, as in ``station.0042``, may be text."""
        return PurePosixPath(self.name.lower()).suffix not in (*_WORKBOOKS, *_NO_TABLES)

    @property
    def is_table(self) -> bool:
        """Whether the name is that of a text file or a workbook."""
        return self.is_text or self.name.lower().endswith(_WORKBOOKS)

    def read(self, first: int | None = None) -> bytes:
        """All the bytes, or only the ``first`` so many."""
        limits.check_size(self.label, self.size)
        with _readable(self.label), self.opener() as raw:
            if not self.label.lower().endswith(".gz"):
                return raw.read(-1 if first is None else first)
            stream = gzip.GzipFile(fileobj=raw)
            if first is not None:
                return stream.read(first)
            content = io.BytesIO()
            for chunk in iter(partial(stream.read, _CHUNK_BYTES), b""):
                content.write(chunk)
                limits.check_size(self.label, content.tell())
                _check_packing(self.label, content.tell(), raw.tell())
            return content.getvalue()

    def holding(self, content: bytes) -> "Source":
        """A source of other content, which messages still call by this one's name."""
        return Source(self.label.removesuffix(".gz"), partial(io.BytesIO, content), len(content))


def on_disk(path: Path) -> Source:
    """The file at ``path``, which must exist."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the path of a file.")
    if not path.exists():
        raise InputError(f"{path} does not exist. Give the path of a file.")
    plain = None if path.suffix.lower() == ".gz" else path
    return Source(str(path), lambda: path.open("rb"), path.stat().st_size, plain)


@contextmanager
def open_sources(paths: Iterable[Path]) -> Iterator[list[Source]]:
    """The files, with each zip replaced by its members. A zip within a zip is opened too."""
    shelves = [_Shelf(), _Shelf()]
    try:
        sources: list[Source] = []
        for path in paths:
            sources += _flatten(on_disk(path), shelves)
            limits.check_count(str(path.parent), len(sources), limits.FILES, "files")
        if sources:
            _check_total(f"{sources[0].label}, with the other files,", sum(source.size for source in sources))
        yield sources
    finally:
        for shelf in reversed(shelves):
            shelf.close()


def check_archive(label: str, archive: zipfile.ZipFile) -> None:
    """Refuse from the directory alone. zipfile never gives more bytes than the directory declares."""
    members = archive.infolist()
    limits.check_count(label, len(members), limits.FILES, "files")
    unpacked = sum(member.file_size for member in members)
    _check_total(label, unpacked)
    _check_packing(label, unpacked, sum(member.compress_size for member in members))
    for member in members:
        limits.check_size(f"{label}/{member.filename}", member.file_size)
        _check_packing(f"{label}/{member.filename}", member.file_size, member.compress_size)


def _check_total(label: str, unpacked: int) -> None:
    limits.check_count(label, math.ceil(unpacked / limits.GB), limits.UNPACKED_BYTES // limits.GB, "GB when unpacked")


def _check_packing(label: str, unpacked: int, packed: int) -> None:
    if unpacked > limits.PACKING_CHECKED_FROM and unpacked > limits.PACKING_RATIO * packed:
        raise InputError(
            f"{label} unpacks to more than {limits.PACKING_RATIO} times its size, which is the limit; "
            "no real record does. If you trust it, unpack it yourself."
        )


@contextmanager
def _readable(label: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(f"{label} cannot be read ({error}). Check the file, or fetch it again.") from error


class _Shelf:
    """Keeps the last archive open: reopening a large one is slow, and thousands cannot all stay open."""

    def __init__(self) -> None:
        self._label = ""
        self._process = 0
        self._archive: zipfile.ZipFile | None = None

    def archive(self, source: Source) -> zipfile.ZipFile:
        """The open zip of ``source``."""
        # A forked process opens its own, or the two would move each other's position in the file.
        if self._archive is None or (self._label, self._process) != (source.label, os.getpid()):
            self.close()
            self._archive = zipfile.ZipFile(source.path or io.BytesIO(source.read()))
            self._label, self._process = source.label, os.getpid()
        return self._archive

    def member(self, source: Source, member: zipfile.ZipInfo) -> IO[bytes]:
        """A stream of one file in the zip of ``source``."""
        return cast(IO[bytes], self.archive(source).open(member))

    def close(self) -> None:
        """Close the archive that is open, if one is."""
        if self._archive is not None:
            self._archive.close()
        self._archive = None


def _flatten(source: Source, shelves: list[_Shelf]) -> list[Source]:
    if not source.name.lower().endswith(".zip"):
        return [source]
    if not shelves:
        raise InputError(f"{source.label} is a zip in a zip in a zip. Zips are read two deep: unpack the outer one.")
    with _readable(source.label):
        archive = shelves[0].archive(source)
    check_archive(source.label, archive)
    sources: list[Source] = []
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        parts = PurePosixPath(member.filename.replace("\\", "/")).parts
        if not member.is_dir() and not any(is_clutter(part) for part in parts if part != ".."):
            opener = partial(shelves[0].member, source, member)
            sources += _flatten(Source(f"{source.label}/{member.filename}", opener, member.file_size), shelves[1:])
            limits.check_count(source.label, len(sources), limits.FILES, "files")
    return sources
