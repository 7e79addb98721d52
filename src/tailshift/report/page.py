"""``report.html``: one file that needs no network."""

from html import escape
from pathlib import Path

from tailshift.files import write_text
from tailshift.report.cases import cases
from tailshift.report.finding import finding
from tailshift.study.results import Results


def write_page(results: Results, figures: Path, target: Path) -> None:
    text = escape(" ".join(finding(cases(results)[0]).sentences))
    write_text(target, f'<!doctype html><meta charset="utf-8"><h1>{escape(results.study.title)}</h1><p>{text}</p>')
