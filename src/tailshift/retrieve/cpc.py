"""The daily NAO and AO indices from NOAA's Climate Prediction Center."""

import logging
import math
import os
from datetime import date
from pathlib import Path

from tailshift.retrieve.store import Download, disown_if_changed, exclusive, find_all, keep
from tailshift.retrieve.transfer import Damaged, Transfer

logger = logging.getLogger(__name__)

_URL = "https://ftp.cpc.ncep.noaa.gov/cwlinks"
_FILES = {
    "nao": "norm.daily.nao.cdas.z500.19500101_current.csv",
    "ao": "norm.daily.ao.cdas.z1000.19500101_current.csv",
}


def stored_index(name: str, store: Path, *, until: date) -> Download | None:
    """The oldest copy that reaches ``until``: the files grow, and a newer one must not change an old study."""
    copies = find_all(store / "cpc" / name, f"*/{_FILES[name]}")
    return next((copy for copy in copies if copy.receipt["last_day"] >= until.isoformat()), None)


def fetch_index(name: str, store: Path, *, until: date) -> Download:
    while stored := stored_index(name, store, until=until):
        if not disown_if_changed(stored):
            return stored
    folder = store / "cpc" / name
    with exclusive(folder):
        return stored_index(name, store, until=until) or _download(name, folder, until)


def _download(name: str, folder: Path, until: date) -> Download:
    def check(path: Path) -> None:
        if (last := _last_day(path, name)) < until:
            raise Damaged(f"ends on {last}, before {until}")

    url = f"{(os.environ.get('TAILSHIFT_CPC_URL') or _URL).rstrip('/')}/{_FILES[name]}"
    remedy = f"A copy of {_FILES[name]} can be named in `circulation.indices.{name}`."
    transfer = Transfer(url, folder / "download.part", f"{name.upper()} index from CPC", remedy)
    logger.info("%s: downloading", transfer.what)
    transfer.run(check)
    last_day = _last_day(transfer.partial, name).isoformat()
    return keep(transfer.partial, folder / last_day / _FILES[name], {"source": "cpc", "url": url, "last_day": last_day})


def _last_day(path: Path, name: str) -> date:
    """CPC gives no checksum, so every line is read."""
    header, *lines = path.read_text(encoding="utf-8-sig", errors="replace").strip().splitlines() or [""]
    if not header.lower().startswith(f"year,month,day,{name}") or not lines:
        raise Damaged(f"is not CPC's table of the {name.upper()}")
    last = date.min
    for number, line in enumerate(lines, 2):
        try:
            year, month, day, value = line.split(",")
            previous, last = last, date(int(year), int(month), int(day))
            sound = last > previous and not math.isinf(float(value.strip() or "nan"))
        except (ValueError, OverflowError):
            sound = False
        if not sound:
            raise Damaged(f"is garbled at line {number}")
    return last
