"""The environment variables that Snakemake and its jobs get."""

import os
from pathlib import Path

from tailshift.pipeline.folders import is_writable

_THREAD_COUNTS = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS"),
)

# By default glibc hands a large array's memory back to the system at once, which then has to clear it for the next.
_KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20)}


def job_environment(spare_folder: Path) -> dict[str, str]:
    """Ours, with one thread for each job's arithmetic.

    In containers and batch jobs the home folder often cannot be written. Caches then go to ``spare_folder``.
    """
    environment = _KEEP_FREED_MEMORY | os.environ | dict.fromkeys(_THREAD_COUNTS, "1")
    cache = _user_folder("XDG_CACHE_HOME", "~/.cache")
    if not is_writable(cache / "snakemake"):
        environment["XDG_CACHE_HOME"] = str(spare_folder / "cache")
    if not is_writable(_user_folder("XDG_CONFIG_HOME", "~/.config") / "matplotlib"):
        environment.setdefault("MPLCONFIGDIR", str(spare_folder / "cache" / "matplotlib"))
    return environment


def _user_folder(variable: str, default: str) -> Path:
    # Path.expanduser fails for a user without a home.
    return Path(os.environ.get(variable) or os.path.expanduser(default))  # noqa: PTH111
