"""The record of what a step read."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from tailshift.files import checksum, read_json
from tailshift.parallel import in_parallel
from tailshift.pipeline.folders import STORE


def downloaded_files(manifests: Iterable[Path]) -> list[Path]:
    """The files in the store that the manifests list."""
    store = STORE.resolve()
    return [store / entry["file"] for entry in _entries(manifests)]


def describe_sources(
    role: str,
    files: Iterable[Path],
    manifests: Sequence[Path],
    *,
    folder: Path,
    notes: Sequence[str] = (),
    processes: int = 1,
) -> dict[str, list[Any]]:
    """The record of the user's ``files`` and of the downloads in ``manifests``, for the provenance.

    Paths are relative, so that results can be shared: to the study file's ``folder``, or for downloads to the run's
    directory.
    """
    named = [(path, os.path.relpath(path, folder)) for path in files]
    downloads = _entries(manifests)
    all_notes = list(notes)
    for entry in downloads:
        all_notes += entry.pop("notes", [])  # on what the source did not give
        path = STORE / entry["file"]
        named.append((path, str(path)))
    inputs = []
    for (path, name), digest in zip(named, in_parallel(checksum, [path for path, _ in named], processes), strict=True):
        inputs.append({"role": role, "path": name, "bytes": path.stat().st_size, "sha256": digest})
    return {"inputs": inputs, "downloads": downloads, "notes": all_notes}


def joined(records: Iterable[dict[str, list[Any]]]) -> dict[str, list[Any]]:
    """Several steps' records as one."""
    total: dict[str, list[Any]] = {"inputs": [], "downloads": [], "notes": []}
    for record in records:
        for kind, entries in total.items():
            entries += record[kind]
    return total


def _entries(manifests: Iterable[Path]) -> list[dict[str, Any]]:
    entries = []
    for manifest in manifests:
        entries += read_json(manifest)
    return entries
