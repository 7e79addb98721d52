"""Time and peak memory of whole runs, beside those of an earlier commit.

    python benchmarks/whole_run.py DIRECTORY [--against 3a9ede7] [--cases demo swiss 1000 1000+ 10000]

A number is a study of that many synthetic stations. With a "+" it has `tiee-pooled`, `warming` and an `event` too.
Those, and networks above 1,000, are not run on the earlier commit.
DIRECTORY keeps the inputs for the next time; they take 3 GB, and the runs 6 GB more.
"""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from real_rain import beside_the_data, print_table
from synthetic_network import write_network

ROOT = Path(__file__).resolve().parent.parent


def checkout(commit: str, folder: Path) -> Path:
    """Unpack a commit of this repository. It runs on this environment's libraries."""
    folder.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def arguments_of(case: str, directory: Path) -> list[str]:
    if case == "demo":
        return ["demo"]
    if case == "swiss":
        return ["run", str(beside_the_data("swiss", directory / "swiss"))]
    return ["run", str(write_network(directory / "network", int(case.rstrip("+")), everything=case.endswith("+")))]


def runs_on_both(case: str) -> bool:
    if case.isdigit():
        return int(case) <= 1000
    return not case.endswith("+")


def measure(source: Path, arguments: list[str], output: Path, cores: str) -> list[str]:
    """Run one version from nothing. Return its time, its largest process and the size of its report."""
    shutil.rmtree(output, ignore_errors=True)
    compileall.compile_dir(source / "src", quiet=1)
    command = [sys.executable, "-m", "tailshift", *arguments, "--directory", str(output), "--cores", cores]
    start = time.perf_counter()
    process = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(source / "src")}, stdout=sys.stderr)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"This run failed: {' '.join(command)}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    page = next((output / "reports").glob("*/report.html")).stat().st_size
    return [f"{seconds:.0f} s", f"{peak / 1e9:.2f} GB", f"{page / 1e6:.1f} MB"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path)
    parser.add_argument("--against", help="a commit to time as well")
    parser.add_argument("--cases", nargs="+", default=["demo", "swiss", "1000", "1000+", "10000"])
    parser.add_argument("--cores", default="2")
    given = parser.parse_args()
    directory = given.directory.resolve()
    rows = []
    for case in given.cases:
        arguments = arguments_of(case, directory)
        versions = {"now": ROOT}
        if given.against and runs_on_both(case):
            versions[given.against] = checkout(given.against, directory / given.against)
        for version, source in versions.items():
            output = directory / f"run-{case}-{version}"
            rows.append([case, version, *measure(source, arguments, output, given.cores)])
    print_table(["Case", "Version", "Time", "Largest process", "Report"], rows)


if __name__ == "__main__":
    main()
