"""Trying again within bounds, and saying so."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from time import sleep
from typing import TypeVar

import requests

from tailshift.errors import TailshiftError

logger = logging.getLogger(__name__)

T = TypeVar("T")
_LONGEST_RETRY_AFTER = 3600


class Setback(Exception):
    """A failure that may pass. The message continues "<what>: "."""

    def __init__(self, reason: str, retry_after: float = 0) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


@dataclass(frozen=True)
class Patience:
    """Pauses double from ``first`` to ``longest`` seconds."""

    tries: int
    first: float = 1
    longest: float = 300


BRIEF = Patience(tries=8)
"""Two minutes: nothing is lost by stopping, and the user may simply be offline."""
LONG = Patience(tries=150)
"""Twelve hours: a run of several days has to outlast a maintenance window."""


def keep_trying(action: Callable[[], T], *, what: str, patience: Patience, remedy: str) -> T:
    attempt = 0
    while True:
        try:
            return action()
        except Setback as setback:
            attempt += 1
            if attempt == patience.tries:
                verdict = f"Gave up after {attempt} tries. The same command goes on from here."
                raise TailshiftError(f"{what}: {setback}. {verdict} {remedy}") from None
            seconds = max(min(patience.first * 2 ** (attempt - 1), patience.longest), setback.retry_after)
            logger.info("%s: %s. Try %d of %d in %s.", what, setback, attempt + 1, patience.tries, duration(seconds))
            pause(seconds)


def pause(seconds: float) -> None:
    sleep(seconds)


def raise_if_passing(response: requests.Response) -> None:
    """Raise Setback for a status that a later try may not get."""
    if response.status_code in (408, 429) or response.status_code >= 500:
        asked = response.headers.get("Retry-After", "").partition(".")[0]
        raise Setback(status_of(response), min(int(asked), _LONGEST_RETRY_AFTER) if asked.isdecimal() else 0)


def status_of(response: requests.Response) -> str:
    return f"the server answered {response.status_code} {response.reason}"


def connection_setback(error: requests.RequestException) -> Setback:
    """In our own words, because the library's can quote a request's headers."""
    if isinstance(error, requests.exceptions.SSLError):
        hint = " (behind a proxy, name its certificate in REQUESTS_CA_BUNDLE)"
        return Setback("the TLS connection failed" + hint * ("CERTIFICATE_VERIFY" in str(error)))
    if isinstance(error, requests.Timeout):
        return Setback("the server did not answer in time")
    if isinstance(error, requests.JSONDecodeError):
        return Setback("the server sent a web page or other text instead of an answer")
    return Setback("the connection failed or was cut")


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
