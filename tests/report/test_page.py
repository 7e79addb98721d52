"""The page, in headless Chromium with no network."""

import os
import re
import shutil
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from report.made_up import AWKWARD, made_up

from tailshift.report import words
from tailshift.report.figures import write_figures
from tailshift.report.page import write_page

TITLE = "</title><i>Rain</i> & {{ 7 * 7 }}"
FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
NAMES = "#station-table tbody th button"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[*FLAGS.split(), "--disable-sync"])


@contextmanager
def opened(browser, path, **options):
    """The page, which must raise no error and ask for nothing."""
    problems = []
    with browser.new_context(offline=True, **options) as context:
        page = context.new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
        page.goto(path.as_uri())
        yield page
    assert problems == []


@pytest.fixture(scope="module")
def results():
    published = {"path": "p.csv", "source": "Li and Castro-Camilo (2026)"}
    results = made_up(35, names=AWKWARD, title=TITLE, synthetic={}, published=published)
    return replace(
        results, notes=["<b>note</b>"], stations=results.stations.assign(listed_as="<b>y</b>", match="by name")
    )


@pytest.fixture(scope="module")
def report(results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_figures(results, folder / "figures")
    write_page(results, folder / "figures", folder / "report.html")
    return folder / "report.html"


@pytest.fixture
def page(browser, report):
    with opened(browser, report) as page:
        yield page


def headline_rows(results, tau=0.99):
    return results.effects[(results.effects["method"] == "tiee") & (results.effects["tau"] == tau)]


def test_every_figure_is_a_png_and_a_pdf_named_without_user_text(report):
    files = {path.name for path in (report.parent / "figures").iterdir()}
    stems = ["map_weekly_max_q0.99", "map_weekly_max_100yr", "forest_weekly_max", "region", "decomposition"]
    assert files == {f"{stem}.{suffix}" for stem in [*stems, "robustness", "published"] for suffix in ("png", "pdf")}


def test_users_text_stays_text(page):
    assert page.inner_text("h1") == TITLE
    assert page.title() == f"{TITLE} (synthetic data)"
    for name in AWKWARD:
        page.fill("#search", name)
        page.get_by_role("button", name=name, exact=True).click()
        assert page.inner_text("#station h3") == name
    assert page.locator("b, i").count() == 0
    assert all(text in page.text_content("#data") for text in ("<b>note</b>", "<b>y</b>", "only 61%"))


def test_sorting_and_paging(page, results):
    rows = headline_rows(results).sort_values("estimate", ascending=False)
    heading = page.locator("#station-table").get_by_role("button", name=re.compile("^TIEE"))
    heading.click()
    first = page.locator(NAMES).all_inner_texts()
    page.click("#next-page")
    assert first + page.locator(NAMES).all_inner_texts() == rows["name"].tolist()
    heading.click()
    assert page.locator(NAMES).first.inner_text() == rows["name"].iloc[-1]


def test_searching_and_filtering(page, results):
    page.fill("#search", "murz")
    assert page.locator(NAMES).all_inner_texts() == ["Mürz & $x_1$ 100%"]
    page.fill("#search", "nowhere")
    assert page.inner_text("#shown") == "No station matches."
    flagged = set(headline_rows(results).query("warnings != ''")["name"])
    page.fill("#search", "poor overlap")
    assert set(page.locator(NAMES).all_inner_texts()) == flagged
    page.fill("#search", "")
    page.select_option("#filter", "flagged")
    assert set(page.locator(NAMES).all_inner_texts()) == flagged


def test_choosing_a_station_and_a_level_shows_its_numbers(page, results):
    page.select_option("#station-case", index=1)
    for _, row in headline_rows(results, results.effects["tau"].max()).iloc[8:12].iterrows():
        page.select_option("#station-choice", label=row["name"])
        cells = [
            text.strip("▲ ") for text in page.locator("#estimates tbody tr").first.locator("td").all_text_contents()
        ]
        assert cells[1:6] == [
            words.number(row["q_modern"]),
            f"{words.change(row['estimate'])} {words.interval(row['lower'], row['upper'])}",
            words.change(row["percent"]),
            words.ratio(row["probability_ratio"]),
            words.p_value(row["p_adjusted"]),
        ]
    assert page.locator("#station .charts svg").count() == 5
    assert "2 of 500" in page.inner_text("#station")
    page.click("#next-station")
    assert page.inner_text("#station h3") == "Gauge 12"


def test_choosing_a_station_on_the_map(page, results):
    page.get_by_role("button", name="100-year level").click()
    places = page.evaluate("JSON.parse(document.getElementById('station-data').textContent).cases[1].places")
    x, y = max(places)
    image = page.locator(".map img:visible")
    size = image.bounding_box()
    image.click(position={"x": x * size["width"], "y": (1 - y) * size["height"]})
    assert page.inner_text("#station h3") == results.stations.sort_values("lon")["name"].iloc[-1]
    assert "100-year level" in page.inner_text("#station")


def test_published_figures_stand_beside_ours(page, results):
    row = headline_rows(results).set_index("name").loc["Gauge 20"]
    cells = page.locator("#published tr", has_text="Gauge 20").locator(".value").all_inner_texts()
    assert cells[:2] == [words.change(row["estimate"] + 1), words.change(row["estimate"])]
    assert "sample is not public" in page.inner_text("#published")


def test_print_has_every_station(page):
    page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
    assert page.locator(NAMES).count() == 35


def test_a_phone_needs_no_sideways_scrolling(browser, report):
    with opened(browser, report, viewport={"width": 340, "height": 700}) as page:
        page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
        assert page.evaluate("document.documentElement.scrollWidth") == 340


def test_the_finding_and_the_stations_show_without_javascript(browser, report):
    with opened(browser, report, java_script_enabled=False) as page:
        assert "higher in 1995–2020" in page.inner_text(".lead")
        assert page.locator(".map img:visible").count() == 2
        assert page.locator("#stations tbody tr:visible").count() == 35


def _unusual():
    plain = made_up(3, outcomes={"weekly_max": {}, "rx7day": {"total_days": 7, "block": "season"}})

    def without(outcome):
        kept = {
            name: getattr(plain, name).query(f"outcome != '{outcome}'")
            for name in ("effects", "region", "decomposition")
        }
        return replace(plain, **kept, diagnostics=[fit for fit in plain.diagnostics if fit["outcome"] != outcome])

    wild = {"lower": -np.inf, "upper": np.nan, "percent": np.nan, "probability_ratio": np.inf, "p_adjusted": np.nan}
    bare = made_up(1, confounders={}, robustness=False, estimate={"methods": ["firpo"]})
    return {
        "There is no map": replace(bare, stations=bare.stations.assign(lat=np.nan, name=None), provenance={}),
        "No estimate could be made": without("weekly_max"),
        "gave no estimate": without("rx7day"),
        "could not be tested": replace(plain, effects=plain.effects.assign(**wild), region=plain.region.assign(**wild)),
        "None can be shown": made_up(2, published={"path": "p.csv"}, estimate={"return_periods": [50]}),
    }


@pytest.mark.parametrize("expected", _unusual())
def test_unusual_studies(browser, tmp_path, expected):
    write_page(_unusual()[expected], tmp_path, tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        for index in range(page.locator("#table-case option").count()):
            page.select_option("#table-case", index=index)
            text = page.inner_text("main")
            assert expected in text
            assert not re.search(r"\b(nan|NaN|null|undefined|inf|Infinity|true|false(?![- ]))\b", text)


def test_a_thousand_stations(browser, tmp_path):
    write_page(made_up(1000), tmp_path, tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 6e6
    with opened(browser, tmp_path / "report.html") as page:
        assert page.inner_text("#shown") == "Stations 1 to 20 of 1,000"
        page.fill("#search", "gauge 999")
        page.click(NAMES)
        assert page.inner_text("#station h3") == "Gauge 999"
