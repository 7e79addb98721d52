"""``table.tex``: the station effects as tables for a paper."""

import math
import re
import unicodedata
from pathlib import Path

from tailshift.files import write_text
from tailshift.report import words
from tailshift.report.cases import Case, cases, direction, false_discovery_rate, methods, station_names
from tailshift.study.results import Results

PREAMBLE = r"""% Station effects from tailshift: one table for each outcome and level.
% Needs \usepackage[T1]{fontenc} and \usepackage{booktabs,longtable}; then \input this file.
% Names in scripts other than Latin need LuaLaTeX or XeLaTeX and a font that has them.
"""
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # would be read as options of the preceding \\
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\textquotedbl{}",
        "`": r"\textasciigrave{}",
        "–": "--",
    }
)


def escape(text: str) -> str:
    line = " ".join(unicodedata.normalize("NFC", text).split())
    return (
        re.sub(r"([-,'])(?=\1)", "\\1\0", "".join(filter(str.isprintable, line)))
        .translate(_ESCAPES)
        .replace("\0", "{}")
    )


def write_table(results: Results, target: Path) -> None:
    tables = [_table(case) for case in cases(results) if case.all_effects["estimate"].notna().any()]
    label = f"% {words.SYNTHETIC}.\n" if results.study.synthetic else ""
    write_text(target, "\n".join([PREAMBLE + label, *(tables or ["% No station could be estimated.\n"])]))


def _number(value: float) -> str:
    if math.isnan(value):
        return "--"
    return "$" + words.number(value).replace("−", "-").replace("∞", r"\infty").replace(",", "") + "$"


def _cell(estimate: float, lower: float, upper: float, stands_out: bool = False) -> str:
    text = _number(estimate)
    if not (math.isnan(lower) or math.isnan(upper)):
        text += f" [{_number(lower)}, {_number(upper)}]"
    text = rf"{{\bfseries\boldmath {text}}}" if direction(lower, upper) else text
    return text + (r"\rlap{$^{*}$}" if stands_out else "")


def _caption(case: Case) -> str:
    study = case.study
    caption = f"{words.SYNTHETIC}. " if study.synthetic else ""
    caption += (
        f"Change (mm) in the {case.level_name} of {case.outcome_name} from {words.contrast(study)}, "
        f"with {words.share(study.estimate.level)} intervals. "
    )
    if not any(words.is_adjusted(study, method) for method in study.estimate.methods):
        caption += "Not adjusted for circulation. "
    else:
        exception = ", except for the empirical method" if "empirical" in study.estimate.methods else ""
        caption += f"Adjusted for {words.listing(study.confounders)}{exception}. "
    rate = words.share(false_discovery_rate(study))
    return escape(
        f"{caption}Bold: the interval excludes zero. Asterisk: significant at a false-discovery rate of {rate}."
    )


def _table(case: Case) -> str:
    study, names = case.study, station_names(case.results)
    rate = false_discovery_rate(study)
    columns: dict[str, dict[str, str]] = {}
    means = []
    for method in methods(study):
        rows = case.effects(method)[["estimate", "lower", "upper", "p_adjusted"]].astype(float).itertuples()
        columns[words.METHOD_NAMES[method]] = {row[0]: _cell(*row[1:4], row[4] < rate) for row in rows}
        region = case.region(method)
        means.append("--" if region is None else _cell(region["estimate"], region["lower"], region["upper"]))
    stations = sorted(set().union(*columns.values()), key=lambda station: names[station].casefold())
    if not (truth := case.truth()).empty:
        columns["Planted"] = {station: _number(value) for station, value in truth.items()}
        means.append(_number(case.regional_truth()))

    def line(first: str, cells: list[str]) -> str:
        return " & ".join([first, *cells]) + r" \\"

    head = [r"\toprule", line("Station", [_stacked(name) for name in columns]), r"\midrule"]
    lines = [
        r"\begingroup" + (r"\small" if len(columns) <= 3 else r"\scriptsize") + r"\setlength{\tabcolsep}{4pt}",
        r"\setlength{\LTleft}{0pt plus 1fill minus 1fill}\setlength{\LTright}{\LTleft}\setlength{\LTcapwidth}{\textwidth}",
        rf"\begin{{longtable}}{{l{'r' * len(columns)}}}",
        rf"\caption{{{_caption(case)}}}\label{{tab:{study.name}:{case.slug}}} \\",
        *head,
        r"\endfirsthead",
        *([rf"\caption[]{{{words.SYNTHETIC} (continued).}} \\"] if study.synthetic else []),
        *head,
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
        *(line(escape(names[one]), [cells.get(one, "--") for cells in columns.values()]) for one in stations),
        *([r"\midrule", line("Regional mean", means)] if len(stations) > 1 else []),
        r"\end{longtable}",
        r"\endgroup",
    ]
    return "\n".join(lines) + "\n"


def _stacked(name: str) -> str:
    return r"\shortstack[r]{" + name.replace(", ", r",\\") + "}" if ", " in name else name
