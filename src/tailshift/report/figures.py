"""The ``figures/`` folder: every figure as PNG and PDF."""

import gc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import matplotlib.style

from tailshift.analysis.results import Results
from tailshift.parallel import in_parallel
from tailshift.report import panels
from tailshift.report.cases import Case, by_outcome, cases, located
from tailshift.report.change_maps import change_map, own_map
from tailshift.report.maps.layer import MapLayer
from tailshift.report.plots.forest import draw_published, draw_stations
from tailshift.report.plots.maps import MapPainter
from tailshift.report.plots.regional import draw_panels
from tailshift.report.plots.style import STYLE, Sheet
from tailshift.report.published import comparisons
from tailshift.report.warming.figures import warming_figures

Drawing = Callable[[], Sheet]


def write_figures(results: Results, folder: Path, processes: int = 1) -> None:
    """Write the figures that the results allow. The study's title, provenance and diagnostics play no part."""
    folder.mkdir(parents=True, exist_ok=True)
    # Matplotlib's many objects set off collections, each of which would otherwise walk all that is imported.
    gc.freeze()
    try:
        with matplotlib.style.context(["default", STYLE]):
            list(in_parallel(partial(_save, folder), list(drawings(results).items()), processes))
    finally:
        gc.unfreeze()


def _save(folder: Path, figure: tuple[str, Drawing]) -> None:
    name, draw = figure
    draw().save(folder, name)


def drawings(results: Results) -> dict[str, Drawing]:
    """Return, by the name of its files, a function that draws each figure."""
    planned = _contrast_figures(cases(results)) | warming_figures(results)
    painter = None
    if not located(results).empty:
        painter = MapPainter(results)
    found: dict[str, Drawing] = {}
    for name, figure in planned.items():
        if not isinstance(figure, MapLayer):
            found[name] = figure
        elif painter is not None:
            found[name] = partial(painter.draw, figure)
    return found


def _contrast_figures(all_cases: list[Case]) -> dict[str, Drawing | MapLayer]:
    headline = all_cases[0]
    estimated = [case for case in all_cases if not case.effects().empty]
    planned: dict[str, Drawing | MapLayer] = {}
    for case in estimated:
        planned[f"map_{case.slug}"] = change_map(case)
    if headline.is_pooled:
        planned[f"map_{headline.slug}_own"] = own_map(headline)
    for outcome, levels in by_outcome(estimated).items():
        planned[f"forest_{outcome}"] = partial(draw_stations, levels)

    subject = "The regional mean" if headline.is_regional else "The change"
    regional = {
        "region": (f"{subject}, by method", map(panels.method_panel, all_cases)),
        "decomposition": ("What circulation explains", map(panels.decomposition_panel, all_cases)),
        "robustness": (f"{subject} under other choices", [panels.robustness_panel(headline)]),
    }
    for name, (title, group) in regional.items():
        filled = [panel for panel in group if panel.rows]
        if filled:
            planned[name] = partial(draw_panels, headline.study, title, filled)

    published = comparisons(all_cases)
    if published:
        planned["published"] = partial(draw_published, published[0])
    return planned
