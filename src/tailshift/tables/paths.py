"""From the path in a study file to the files on disk."""

import glob
import os
from pathlib import Path

from tailshift.errors import InputError

_WILDCARDS = set("*?[")


def is_clutter(name: str) -> bool:
    """Whether a file or folder is hidden, or left behind by an operating system or an open spreadsheet."""
    return name.startswith((".", "~$")) or name.casefold() in {"__macosx", "thumbs.db", "desktop.ini"}


def expand(path: Path, *, key: str) -> list[Path]:
    """The file itself, the files below a folder, or those that a glob matches, sorted. ``key`` names the setting."""
    matches = [path] if path.exists() else _matches(path)
    files = sorted({file for match in matches for file in (_below(match) if match.is_dir() else [match])})
    if files:
        return files
    if path.is_dir():
        raise InputError(f"The folder {path} holds no files. Correct `{key}`.")
    problem = "matches no file" if _WILDCARDS & set(path.name) else "does not exist"
    raise InputError(f"{path} {problem}. Correct `{key}`; a relative path starts at the study file's folder.")


def _matches(pattern: Path) -> list[Path]:
    # The leading folders that exist are taken literally, whatever brackets their names hold.
    root = next((parent for parent in pattern.parents if parent.is_dir()), Path())
    found = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return [root / name for name in found if not any(map(is_clutter, Path(name).parts)) and (root / name).exists()]


def _below(folder: Path) -> list[Path]:
    files = []
    visited = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        real = os.path.realpath(parent)
        if real in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not is_clutter(name))
        files += [Path(parent, name) for name in names if not is_clutter(name) and Path(parent, name).is_file()]
    return files
