"""Which of our results stand beside which published ones."""

import math
from dataclasses import dataclass

import pandas as pd

from tailshift.report.cases import Case, methods, where


@dataclass(frozen=True)
class Comparison:
    published_method: str
    published: pd.DataFrame  # estimate, lower, upper, by station
    method: str
    cases: list[Case]  # each outcome at the published level


def _family(method: str) -> str:
    return method.removesuffix("-paper")


def comparisons(cases: list[Case]) -> list[Comparison]:
    """One for each of our methods that has published figures. Published TIEE figures meet both of our recipes."""
    results = cases[0].results
    if results.published.empty:
        return []
    table = results.published[results.published["station"].isin(results.stations["station"])]
    found = []
    for method in methods(results.study):
        for name in table["method"].unique():
            rows = where(table, method=name).drop_duplicates("station").set_index("station")
            tau = rows["tau"].iloc[0]
            matching = [case for case in cases if math.isclose(1 - case.level.tau, 1 - tau, rel_tol=1e-4)]
            if _family(name) == _family(method) and matching:
                found.append(Comparison(name, rows, method, matching))
    return found
