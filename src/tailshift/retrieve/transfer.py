"""Bring one file to a temporary name, and prove it sound."""

import logging
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests

from tailshift import __version__
from tailshift.errors import TailshiftError
from tailshift.files import checksum
from tailshift.retrieve.store import size_in_words
from tailshift.retrieve.waiting import (
    BRIEF,
    Patience,
    Setback,
    connection_setback,
    keep_trying,
    raise_if_passing,
    status_of,
)

logger = logging.getLogger(__name__)

TIMEOUT = 60
_HEADERS = {"User-Agent": f"tailshift/{__version__}", "Accept-Encoding": "identity"}
_DAMAGED_TRIES = 3
_PROGRESS_SECONDS = 30


class Damaged(Exception):
    """What arrived is not what was asked for. The message continues "the file "."""


class Unobtainable(TailshiftError):
    """The file is not there, or is damaged at its source."""


class NotFound(Unobtainable):
    pass


@contextmanager
def get(url: str, *, what: str, remedy: str, start: int = 0, verify: bool = True) -> Iterator[requests.Response]:
    """A successful response, from byte ``start`` if the server can. Failures while reading it are setbacks too."""
    headers = _HEADERS | ({"Range": f"bytes={start}-"} if start else {})
    try:
        with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT, verify=verify) as response:
            raise_if_passing(response)
            # Zenodo turns a busy client away with a 403 page.
            if response.status_code == 403:
                raise Setback(status_of(response))
            if not response.ok and not (start and response.status_code == 416):
                raise NotFound(f"{what}: {status_of(response)} for {url}. {remedy}")
            yield response
    except requests.RequestException as error:
        if isinstance(error, ValueError) and not isinstance(error, requests.JSONDecodeError):
            raise TailshiftError(f"{what}: {url!r} is not a web address. {remedy}") from None
        raise connection_setback(error) from None


@dataclass
class Transfer:
    """Resumes ``partial``, even after a kill, if ``size`` is known; its name must then be unique to the content."""

    url: str
    partial: Path
    what: str
    remedy: str
    size: int | None = None
    verify: bool = True
    etag: str = ""

    def run(self, check: Callable[[Path], None], patience: Patience = BRIEF) -> None:
        """Download until ``check`` raises no Damaged."""
        self.partial.parent.mkdir(parents=True, exist_ok=True)
        if self.size and self.size - self._held() > shutil.disk_usage(self.partial.parent).free:
            raise TailshiftError(
                f"{self.what} needs {size_in_words(self.size)}. Free some space in {self.partial.parent}."
            )
        for attempt in range(1, _DAMAGED_TRIES + 1):
            while not keep_trying(self._advance, what=self.what, patience=patience, remedy=self.remedy):
                logger.info("%s: the connection was cut at %s. Resuming.", self.what, size_in_words(self._held()))
            try:
                if self.size is not None and self._held() != self.size:
                    raise Damaged(f"has {self._held():,} bytes instead of {self.size:,}")
                return check(self.partial)
            except Damaged as damage:
                self.partial.unlink()
                if attempt == _DAMAGED_TRIES:
                    raise Unobtainable(
                        f"{self.what}: the file {damage}, in each of {attempt} downloads, and was not kept. "
                        f"Try again later. {self.remedy}"
                    ) from None
                logger.info("%s: the file %s. Downloading it again.", self.what, damage)

    def md5(self) -> str:
        return checksum(self.partial, "md5")

    def _held(self) -> int:
        return self.partial.stat().st_size if self.partial.exists() else 0

    def _advance(self) -> bool:
        """Whether the download has ended. A cut that follows progress on a resumed file costs no try."""
        start = self._held() if self.size else 0
        if self.size and start >= self.size:
            return True
        resumed = False
        try:
            with get(self.url, what=self.what, remedy=self.remedy, start=start, verify=self.verify) as response:
                resumed = response.status_code == 206
                placed = response.headers.get("Content-Range", "").startswith(f"bytes {start}-")
                if response.status_code == 416 or (resumed and not placed):
                    self.partial.unlink(missing_ok=True)
                    raise Setback("the server could not resume the download")
                self.etag = response.headers.get("ETag", "")
                self._write(response, append=resumed)
        except Setback:
            if resumed and self._held() > start:
                return False
            if not self.size:
                self.partial.unlink(missing_ok=True)
            raise
        return True

    def _write(self, response: requests.Response, *, append: bool) -> None:
        shown, opening = time.monotonic(), not append
        with self.partial.open("ab" if append else "wb") as stream:
            for chunk in response.iter_content(1 << 14):
                if opening and chunk.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
                    raise Setback("the server sent a web page instead of the file")
                opening = False
                stream.write(chunk)
                if self.size and stream.tell() > self.size:
                    return
                if time.monotonic() - shown > _PROGRESS_SECONDS:
                    shown, total = time.monotonic(), f" of {size_in_words(self.size)}" if self.size else ""
                    logger.info("%s: %s%s", self.what, size_in_words(stream.tell()), total)
