"""What the flags, the variants and the placebo say about the headline result, in sentences."""

import re

import pandas as pd

from tailshift.report import words
from tailshift.report.cases import Case, direction, where
from tailshift.report.finding import NOT_ESTIMATED, UNTESTED, verdict
from tailshift.report.words import MM
from tailshift.study.model import Study

TOO_MANY, _NOT_MEASURED = "Too many false alarms", "Not measured"
PLACEBO_TESTS = {"station": "Station intervals", "region": "Regional interval", "field": "Field test"}


def flag_note(case: Case) -> str:
    flagged, total = len(case.flags()), len(case.effects())
    if not total:
        return ""
    if total == 1:
        return f"The estimate carries {'a' if flagged else 'no'} flag."
    if not flagged:
        return "No station’s estimate carries a flag."
    carrying = {1: "one carries", total: "each carries"}.get(flagged, f"{flagged:,} carry")
    commonest = "".join(f" The commonest is: “{flag}”" for flag in widespread_flags(case)[:1])
    return f"Of the {total:,} stations, {carrying} a flag.{commonest} Flagged stations stay in the regional mean."


def widespread_flags(case: Case, method: str | None = None) -> list[str]:
    """Those of at least half of the stations, which a reader of the regional mean should know."""
    total = len(case.effects(method))
    return [flag for flag, stations in flag_counts(case, method) if stations >= total / 2]


def flag_counts(case: Case, method: str | None = None) -> list[tuple[str, int]]:
    """Each kind of flag and how many stations have it. A number that differs between them becomes a range."""
    figure = re.compile(r"(?<![\w.-])-?\d+(?:,\d{3})*(?:\.\d+)?")
    kinds: dict[str, dict[str, str]] = {}
    for station, flags in case.flags(method).items():
        for flag in flags:
            kinds.setdefault(figure.sub("0", flag), {})[str(station)] = flag
    counts = []
    for flags in kinds.values():
        example = next(iter(flags.values()))
        figures = zip(*map(figure.findall, flags.values()), strict=True)
        shown = [_span(values) for values in figures]
        pieces = zip(figure.split(example), [*shown, ""], strict=True)
        counts.append(("".join(text + value for text, value in pieces), len(flags)))
    return sorted(counts, key=lambda kind: -kind[1])


def _span(figures: tuple[str, ...]) -> str:
    ordered = sorted(figures, key=lambda text: float(text.replace(",", "")))
    return (" to " if ordered[0].startswith("-") else "–").join(dict.fromkeys([ordered[0], ordered[-1]]))


def robustness_note(case: Case) -> str:
    table = case.results.robustness
    baseline = where(table, check="baseline")
    if baseline.empty or (expected := verdict(baseline.iloc[0])) in (NOT_ESTIMATED, UNTESTED):
        return ""
    variants = table[table["check"] != "baseline"]
    verdicts = pd.Series([verdict(row) for _, row in variants.iterrows()], index=variants.index, dtype=object)
    tested = ~verdicts.isin([NOT_ESTIMATED, UNTESTED])
    if not (total := int(tested.sum())):
        return ""
    differing, estimates = int((verdicts[tested] != expected).sum()), variants.loc[tested, "estimate"]
    if total == 1:
        note = f"the one variant of the analysis gives {words.change(estimates.iloc[0], MM)}"
        note += f" and leads to {'another' if differing else 'the same'} conclusion."
    else:
        note = f"the {total} variants of the analysis give {words.interval(estimates.min(), estimates.max(), MM)}; "
        same = f"{'both' if total == 2 else 'all'} lead to the same conclusion."
        note += f"{differing} lead{'s' * (differing == 1)} to another conclusion." if differing else same
    if total > 1 and 0 < differing <= 2:
        others = variants.loc[tested & (verdicts != expected), "variant"]
        note = (
            note[:-1] + ": " + words.listing(f"“{name}” ({verdicts[at].lower()})" for at, name in others.items()) + "."
        )
    if (sample := baseline.iloc[0]["n_stations"]) < len(case.effects()):
        main = f"{words.change(baseline.iloc[0]['estimate'], MM)} ({expected.lower()})"
        note = f"on a sample of {words.count(sample, 'station')}, where the main analysis gives {main}, {note}"
    failed = len(variants) - total
    return words.capital(note) + (f" {failed} more could not be tested." if failed else "")


def detrended_note(case: Case) -> str:
    rows = where(case.results.robustness, check="detrend")
    if rows.empty or verdict(row := rows.iloc[0]) in (NOT_ESTIMATED, UNTESTED):
        return ""
    note = f"With the confounders’ long-term trends taken out, the change is {words.change(row['estimate'], MM)}"
    note += f" ({words.interval(row['lower'], row['upper'], MM)})"
    if row["n_stations"] < len(case.effects()):
        note += f" on a sample of {words.count(row['n_stations'], 'station')}"
    return f"{note}."


def placebo_reading(row: pd.Series) -> str:
    if pd.isna(row["rate_lower"]) or pd.isna(row["rate_upper"]):
        return _NOT_MEASURED
    side = direction(row["rate_lower"] - row["nominal"], row["rate_upper"] - row["nominal"])
    return {1: TOO_MANY, -1: "Fewer than expected", 0: "As expected"}[side]


def placebo_note(case: Case) -> str:
    readings = {row["test"]: placebo_reading(row) for _, row in case.results.placebo.iterrows()}
    if set(readings.values()) <= {_NOT_MEASURED}:
        return ""
    if failing := [f"the {PLACEBO_TESTS[test].lower()}" for test, said in readings.items() if said == TOO_MANY]:
        culprits = words.listing(failing)
        return f"In a placebo on these data, {culprits} raised too many false alarms and may be too confident."
    return "A placebo on these data found no clear excess of false alarms."


def checks_off(study: Study) -> list[str]:
    """The checks that would have applied, had the study not turned them off."""
    checks, adjusted = study.robustness, words.is_adjusted(study, study.headline_method)
    off = {
        "the placebo": not checks.placebo,
        "other thresholds": not checks.thresholds and study.headline_method not in ("firpo", "empirical"),
        "detrended confounders": not checks.detrend and adjusted,
        "leaving each confounder out": not checks.leave_one_out and adjusted,
    }
    return [name for name, is_off in off.items() if is_off]
