"""EEAR-Clim from Zenodo. A store keeps to the version of the record that it first met, so that none are mixed."""

import logging
import os
import re
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from tailshift.errors import InputError
from tailshift.retrieve.store import (
    Download,
    disown_if_changed,
    exclusive,
    find,
    keep,
    read_record,
    size_in_words,
    write_record,
)
from tailshift.retrieve.transfer import Damaged, Transfer, get
from tailshift.retrieve.waiting import BRIEF, Setback, keep_trying

logger = logging.getLogger(__name__)

RECORD = 10951609
_URL = "https://zenodo.org"
_REMEDY = f"Files fetched from https://doi.org/10.5281/zenodo.{RECORD} can be named in `stations.path`."
_METADATA_TABLE = re.compile(r"(.+)_meta\.\w+", re.IGNORECASE)
_FORMER_NAMES = {"zamg": "geosphere"}


class _NotStored(Exception):
    pass


def stored_eear_clim(providers: Sequence[str], store: Path) -> list[Download] | None:
    """The providers' archives and their metadata if all are here. Uses no network."""
    record = read_record(_folder(store) / "record.json")
    if record is None:
        return None

    def stored(name: str) -> Download:
        if found := find(_folder(store) / str(record["id"]) / name):
            return found
        raise _NotStored

    try:
        return _gather(providers, list(record["files"]), stored)
    except _NotStored:
        return None


def fetch_eear_clim(providers: Sequence[str], store: Path) -> list[Download]:
    stored = stored_eear_clim(providers, store)
    if stored is not None and not sum(map(disown_if_changed, stored)):
        return stored
    folder = _folder(store)
    with exclusive(folder):
        known = read_record(folder / "record.json")
        record = keep_trying(
            lambda: _read_record(known["id"] if known else RECORD), what="Zenodo", patience=BRIEF, remedy=_REMEDY
        )
        write_record(folder / "record.json", record)
        return _gather(providers, list(record["files"]), lambda name: _fetch(name, record, folder))


def _folder(store: Path) -> Path:
    return store / "zenodo" / str(RECORD)


def _read_record(number: int) -> dict[str, Any]:
    """A concept id redirects to its newest version, whose id and links are the ones to use."""
    url = f"{(os.environ.get('TAILSHIFT_ZENODO_URL') or _URL).rstrip('/')}/api/records/{number}"
    with get(url, what="Zenodo", remedy=_REMEDY) as response:
        answer = response.json()
    try:
        files = {
            file["key"]: {
                "url": file["links"]["self"],
                "size": int(file["size"]),
                "md5": file["checksum"].lower().removeprefix("md5:"),
            }
            for file in answer["files"]
            if re.fullmatch(r"[^./\\][^/\\]*", file["key"])
        }
        version = answer.get("metadata", {}).get("version")
        return {"id": int(answer["id"]), "doi": answer.get("doi"), "version": version, "files": files}
    except (KeyError, TypeError, ValueError, AttributeError):
        raise Setback("the answer is not a record with files") from None


def _gather(providers: Sequence[str], names: Sequence[str], obtain: Callable[[str], Download]) -> list[Download]:
    """The record does not say which file holds the station metadata, so look in the likely ones in turn."""
    extras = [name for name in names if "meta" in name.lower()]
    scripts = [name for name in names if name.lower() == "scripts.zip"]
    offered = {_provider(name[:-4]): name for name in names if name.endswith(".zip") and name not in extras + scripts}
    if unknown := [provider for provider in providers if _provider(provider) not in offered]:
        raise InputError(
            f"stations.providers: EEAR-Clim has no provider {', '.join(unknown)}. "
            f"Choose from {', '.join(sorted(name[:-4] for name in offered.values())) or 'none'}."
        )
    wanted = list(dict.fromkeys(map(_provider, providers)))
    downloads = [obtain(offered[provider]) for provider in wanted]
    lacking = set(wanted).difference(*(_described(download.path) for download in downloads))
    for name in extras + scripts:
        if lacking and (name.endswith(".zip") or _described(Path(name)) & lacking):
            download = obtain(name)
            if described := _described(download.path) & lacking:
                downloads.append(download)
                lacking -= described
    return downloads


def _provider(name: str) -> str:
    plain = re.sub(r"[\W_]", "", name.casefold())
    return _FORMER_NAMES.get(plain, plain)


def _described(path: Path) -> set[str]:
    """The providers whose metadata table this file is or holds."""
    names = [path.name]
    if path.suffix == ".zip":
        try:
            with zipfile.ZipFile(path) as archive:
                names = [name.rpartition("/")[2] for name in archive.namelist()]
        except zipfile.BadZipFile:  # damaged in the store, which its checksum will show
            return set()
    return {_provider(match[1]) for name in names if (match := _METADATA_TABLE.fullmatch(name))}


def _fetch(name: str, record: dict[str, Any], folder: Path) -> Download:
    target, file = folder / str(record["id"]) / name, record["files"][name]
    if (stored := find(target)) and not disown_if_changed(stored):
        return stored
    transfer = Transfer(file["url"], target.with_name(f"{name}.part"), f"{name} from Zenodo", _REMEDY, file["size"])

    def check(path: Path) -> None:
        if transfer.md5() != file["md5"]:
            raise Damaged("does not match its MD5 checksum")
        if target.suffix == ".zip" and not zipfile.is_zipfile(path):
            raise Damaged("is not a zip archive")

    logger.info("%s: downloading %s (record %s)", transfer.what, size_in_words(file["size"]), record["id"])
    transfer.run(check)
    source = {"source": "zenodo", "url": file["url"], "record": record["id"], "doi": record["doi"]}
    return keep(transfer.partial, target, source | {"version": record["version"], "md5": file["md5"]})
