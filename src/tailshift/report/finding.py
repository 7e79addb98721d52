"""The result in plain sentences."""

import math
from dataclasses import dataclass

import pandas as pd

from tailshift.report import words
from tailshift.report.cases import Case, direction, false_discovery_rate, station_names, where

MM = "\N{NO-BREAK SPACE}mm"


@dataclass(frozen=True)
class Finding:
    verdict: str
    sentences: list[str]


def verdict(row: pd.Series | None) -> str:
    if row is None:
        return "Not estimated"
    if pd.isna(row["lower"]) or pd.isna(row["upper"]):
        return "No interval"
    return {1: "Increase", -1: "Decrease", 0: "No change detected"}[direction(row["lower"], row["upper"])]


def finding(case: Case) -> Finding:
    row = case.region()
    if row is None:
        return Finding(
            "No station could be estimated",
            [f"There is no result for {case.outcome_name}. The reasons are listed under Data."],
        )
    subject = f"Heavy {words.total(case.study.outcomes[case.outcome])}"
    heading = {
        "Increase": f"{subject} has become heavier",
        "Decrease": f"{subject} has become lighter",
        "No change detected": f"No change is detected in {subject.lower()}",
        "No interval": "The change could not be tested",
    }[verdict(row)]
    sentences = [_size(case, row), _ruled_out(case, row), _how_often(case, row), _stations(case, row)]
    return Finding(heading, [sentence for sentence in sentences if sentence])


def level_note(case: Case) -> str:
    outcome = case.study.outcomes[case.outcome]
    blocks = words.count(round(outcome.blocks_per_year(), 2), words.block_noun(outcome))
    return (
        f"The {words.level_name(case.level)} is the {words.quantile(case.level.tau)} quantile of {case.outcome_name}. "
        f"With {blocks} a year, it is exceeded on average {words.frequency(case.level.return_period)}."
    )


def _amount(size: float, percent: float) -> str:
    return words.number(abs(size)) + MM + (f" ({words.number(abs(percent))}%)" if math.isfinite(percent) else "")


def _size(case: Case, row: pd.Series) -> str:
    study = case.study
    adjusted = words.is_adjusted(study, study.headline_method)
    opening = "Under the same atmospheric circulation" if adjusted else "Without adjustment for circulation"
    place = f"on average over {words.count(row['n_stations'], 'station')}"
    if row["n_stations"] == 1:
        place = f"at {station_names(case.results)[case.effects().index[0]]}"
    level = f"the {words.level_name(case.level)} of {case.outcome_name}"
    historical, modern = words.period(study.periods.historical), words.period(study.periods.modern)
    bounds = f"{words.share(study.estimate.level)} interval {words.interval(row['lower'], row['upper'], MM)}"
    if verdict(row) == "No interval":
        bounds = "no interval could be computed"
    if sign := direction(row["lower"], row["upper"]):
        if pd.notna(row["percent_lower"]) and pd.notna(row["percent_upper"]):
            bounds += f", or {words.interval(row['percent_lower'], row['percent_upper'], '%')}"
        if sign * row["estimate"] > 0:
            size = f"{_amount(row['estimate'], row['percent'])} {'higher' if sign > 0 else 'lower'}"
            return f"{opening}, {level} was {size} in {modern} than in {historical}, {place} ({bounds})."
    size = words.change(row["estimate"], MM)
    size += f" ({words.change(row['percent'], '%')})" if math.isfinite(row["percent"]) else ""
    return f"{opening}, the estimated change in {level} from {historical} to {modern} is {size} {place} ({bounds})."


def _ruled_out(case: Case, row: pd.Series) -> str:
    if verdict(row) != "No change detected":
        return ""
    sides = [
        f"{name} of more than {_amount(row[side], row[f'percent_{side}'])}" if row[side] else f"any {name[2:]}"
        for name, side in (("a rise", "upper"), ("a fall", "lower"))
        if math.isfinite(row[side])
    ]
    opening = "The interval includes zero, so no change is detected"
    if not sides:
        return f"{opening}, but it is too wide to rule any change out."
    return f"{opening}; at this confidence, {words.listing(sides)} {'are' if len(sides) > 1 else 'is'} ruled out."


def _how_often(case: Case, row: pd.Series) -> str:
    ratio, lower, upper = (row[f"probability_ratio{end}"] for end in ("", "_lower", "_upper"))
    if pd.isna(ratio) or math.isinf(ratio):
        return ""
    subject = "The" if row["n_stations"] == 1 else "At the median station, the"
    subject += f" amount that used to be exceeded {words.frequency(case.level.return_period)}"
    bounds = ""
    if pd.notna(lower) and pd.notna(upper):
        bounds = f"{words.ratio(lower)} to {words.ratio(upper)}"
        bounds = f"at least {words.ratio(lower)}" if math.isinf(upper) else bounds
    if ratio == 0:
        detail = f" (interval: {bounds} times as often as before)" if bounds else ""
        return f"{subject} lies above the upper end of the tail fitted to the modern period{detail}."
    if bounds and lower <= 1 <= upper:
        return f"{subject} now comes an estimated {words.ratio(ratio)} times as often ({bounds}, which includes no change)."
    detail = f" ({bounds})" if bounds else ""
    now = words.frequency(case.level.return_period / ratio)
    return f"{subject} now comes {words.ratio(ratio)} times as often{detail}, or about {now}."


def _stations(case: Case, row: pd.Series) -> str:
    total, up, down = (int(row[column]) for column in ("n_stations", "n_up", "n_down"))
    if total == 1 or case.effects()["p_adjusted"].isna().all():
        return ""
    opening = f"With the false-discovery rate held to {words.share(false_discovery_rate(case.study))}"
    if up + down == 0:
        return f"{opening}, no single station stands out."
    if up and down:
        kinds = f"{up:,} with an increase and {down:,} with a decrease"
    else:
        kinds = f"{ {1: '', 2: 'both '}.get(up + down, 'all ') }with {'an increase' if up else 'a decrease'}"
    return f"{opening}, {up + down:,} of the {total:,} stations stand{'s' if up + down == 1 else ''} out, {kinds}."


def field_note(case: Case) -> str:
    row = case.region()
    if row is None or row["n_stations"] == 1 or pd.isna(row["field_p_value"]):
        return ""
    p = row["field_p_value"]
    stated = f"p {'' if p < 0.001 else '= '}{words.p_value(p)}".replace(" ", "\N{NO-BREAK SPACE}")
    result = "rejects" if p < false_discovery_rate(case.study) else "does not reject"
    return f"Taking all stations together, the field test {result} “no change anywhere” ({stated})."


def robustness_note(case: Case) -> str:
    table = case.results.robustness
    baseline = where(table, check="baseline")
    if baseline.empty or len(table) == 1:
        return ""
    expected = verdict(baseline.iloc[0])
    others = [verdict(row) for _, row in table[table["check"] != "baseline"].iterrows()]
    differing = sum(other != expected for other in others)
    if len(others) == 1:
        note = f"The one variant of the analysis leads to {'another' if differing else 'the same'} conclusion"
    elif differing:
        note = (
            f"{differing} of {len(others)} variants of the analysis lead{'s' * (differing == 1)} to another conclusion"
        )
    else:
        note = f"{'Both' if len(others) == 2 else f'All {len(others)}'} variants of the analysis lead to the same conclusion"
    sample = baseline.iloc[0]["n_stations"]
    if sample < len(case.effects()):
        return f"{note} {'than' if differing else 'as'} the main one does on a sample of {words.count(sample, 'station')} ({expected.lower()})."
    return f"{note}."


def placebo_reading(row: pd.Series) -> str:
    if pd.isna(row["rate_lower"]) or pd.isna(row["rate_upper"]):
        return "Not measured"
    side = direction(row["rate_lower"] - row["nominal"], row["rate_upper"] - row["nominal"])
    return {1: "Too many false alarms", -1: "Cautious", 0: "As expected"}[side]


def placebo_note(case: Case) -> str:
    readings = {placebo_reading(row) for _, row in case.results.placebo.iterrows()} - {"Not measured"}
    if not readings:
        return ""
    if "Too many false alarms" in readings:
        return "A placebo on these data raised too many false alarms, so the intervals may be too narrow."
    return "A placebo on these data found no clear excess of false alarms."


def flag_note(case: Case) -> str:
    effects = case.effects()
    flagged = int((effects["warnings"].fillna("") != "").sum())
    if not flagged:
        return ""
    if len(effects) == 1:
        return "The estimate carries a flag."
    return f"{flagged:,} of the {len(effects):,} stations {'carries' if flagged == 1 else 'carry'} a flag."


def decomposition_note(case: Case) -> str:
    found = where(case.rows(case.results.decomposition), scope="region")
    if found.empty or found.iloc[0][["unadjusted", "adjusted", "circulation"]].isna().any():
        return ""
    row = found.iloc[0]
    note = (
        f"For the {words.level_name(case.level)} of {case.outcome_name}, the unadjusted change is "
        f"{words.change(row['unadjusted'], MM)}. Under the same circulation it is {words.change(row['adjusted'], MM)}, "
        f"which leaves {words.change(row['circulation'], MM)} to the change in circulation"
    )
    lower, upper = row["circulation_lower"], row["circulation_upper"]
    if pd.isna(lower) or pd.isna(upper):
        return f"{note}."
    ending = "" if direction(lower, upper) else ", a part that cannot be told from zero"
    return f"{note} ({words.interval(lower, upper, MM)}){ending}."
