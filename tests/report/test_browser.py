"""The site in real Chromium."""

import datetime as dt
import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote, unquote, urldefrag

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

import reportgen
from reportgen.report.outputs import portfolio_files
from reportgen.report.style import Style
from reportgen.results.portfolio import Portfolio
from tests.projects import ROOT, read_json
from tests.report.awkward import COMPONENTS, NAME, SLUGS

pytestmark = pytest.mark.xdist_group("site")
PAGES = ["index.html", *(f"{quote(slug)}/index.html" for slug in SLUGS)]
MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    names = (
        os.environ.get("REPORTGEN_CHROMIUM", ""),
        "chromium",
        "chromium-browser",
        "google-chrome",
        MAC_CHROME,
    )
    path = next(filter(None, map(shutil.which, names)), None)
    assert path, "no Chromium found: run make test, or set REPORTGEN_CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def served(site):
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/sub/path/"
        server.shutdown()


@pytest.fixture
def visit(browser, site):
    opened = []

    def open_page(name, **options):
        opened.append(browser.new_page(**options))
        opened[-1].goto(f"{site.as_uri()}/{name}")
        return opened[-1]

    yield open_page
    for page in opened:
        page.close()


@pytest.mark.parametrize("scheme", ["file", "http"])
def test_no_errors_no_outside_requests_and_no_broken_links(browser, site, served, scheme):
    base = served if scheme == "http" else site.as_uri() + "/"
    page, problems = browser.new_page(), []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: problems.append(dialog.message) or dialog.dismiss())
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.on("request", lambda request: request.url.startswith(base) or problems.append(request.url))
    for name in PAGES:
        page.goto(base + name, wait_until="load")
        ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
        assert len(ids) == len(set(ids))
        for link in page.eval_on_selector_all("a", "all => all.map(each => each.href)"):
            url, fragment = urldefrag(link)
            assert url.startswith(base)
            assert (site / unquote(url.removeprefix(base))).is_file()
            assert not fragment or fragment in ids
    assert problems == []
    page.close()


@pytest.mark.parametrize("name", PAGES)
def test_a_phone_needs_no_sideways_scroll_and_no_label_is_cut(visit, name):
    page = visit(name, viewport={"width": 375, "height": 700})
    page.evaluate("document.fonts.ready")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    cut = """all => all.filter(text => {
        const box = text.getBoundingClientRect();
        const chart = text.closest("svg").getBoundingClientRect();
        return box.width && (box.left < chart.left - 1 || box.right > chart.right + 1);
    }).map(text => text.textContent)"""
    assert page.eval_on_selector_all(".chart text", cut) == []


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize(
    "name", ["index.html", "simulated-gateway/index.html", "odd%20%231/index.html"]
)
def test_axe_finds_nothing_serious(visit, name, theme):
    found = Axe().run(visit(name, color_scheme=theme)).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []


def test_charts_follow_the_dark_theme(visit):
    fills = "all => all.map(each => getComputedStyle(each).fill)"
    light, dark = (
        set(visit(PAGES[1], color_scheme=theme).eval_on_selector_all(".chart [fill^='#']", fills))
        for theme in ("light", "dark")
    )
    assert light
    assert not light & dark


def test_without_javascript_everything_is_there(visit):
    page = visit("simulated-gateway/index.html", java_script_enabled=False)
    assert page.locator(".big .verdict").is_visible()
    assert page.locator("svg.chart").count() == page.locator("figure a.csv").count() > 20
    assert "Reported" in page.locator(".hover title").first.text_content()
    index = visit("index.html", java_script_enabled=False)
    assert index.locator("#projects tbody tr:visible").count() == len(SLUGS)
    assert not index.locator(".filters").is_visible()


def test_values_show_on_hover_and_by_keyboard(visit):
    page = visit("ie9/index.html")
    page.locator("#chart-outlook-rate .hover rect").last.hover()
    assert "Forecast: " in page.locator(".tooltip").inner_text()
    page.locator("#chart-outlook-rate svg").press("ArrowRight")
    assert "Reported: " in page.locator(".tooltip").inner_text()


def test_awkward_names_stay_text(visit):
    page = visit("odd%20%231/index.html")
    assert page.locator("h1").inner_text() == NAME
    assert page.locator("script").count() == 1
    assert set(COMPONENTS) <= set(
        page.locator("#chart-component-importance text").all_text_contents()
    )
    assert set(COMPONENTS) == set(page.locator("#table-components tbody th").all_text_contents())
    assert "<script>alert(1)</script>" in visit("index.html").locator("#failed").inner_text()


def written(portfolio, folder):
    for name, content in portfolio_files(portfolio, {"html"}, Style()).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return (folder / "index.html").as_uri()


def test_an_index_of_500_projects_sorts_and_filters(browser, site, tmp_path):
    cards = Portfolio.model_validate(read_json(site / "portfolio.json")).projects
    many = [
        cards[n % len(cards)].model_copy(
            update={
                "slug": f"p{n}",
                "name": f"Project {n}",
                "forecast": "9",
                "expected": n * 37 % 500,
            }
        )
        for n in range(500)
    ]
    page = browser.new_page()
    page.goto(written(Portfolio.of(many, []), tmp_path))
    for expected in (range(500), range(499, -1, -1)):
        page.get_by_role("button", name="Forecast").press("Enter")
        keys = page.eval_on_selector_all(
            "[data-label='Forecast']", "all => all.map(each => +each.dataset.sort)"
        )
        assert keys == list(expected)
    page.get_by_label("Find").fill("project 49")
    assert page.locator("#projects tbody tr:visible").count() == 11
    page.get_by_label("Find").fill("")
    page.get_by_label("Verdict").select_option("worsening")
    assert page.locator("#projects tbody tr:visible").count() == sum(
        card.verdict == "worsening" for card in many
    )
    page.close()


def test_any_release_can_be_picked_linked_to_and_read_on_a_phone(visit, site):
    releases = read_json(site / "simulated-gateway/report.json")["versions"]["releases"]
    oldest, page_name = releases[0], "simulated-gateway/index.html"
    phone = {"viewport": {"width": 375, "height": 700}}
    page = visit(f"{page_name}#version-{oldest['version']}", **phone)
    assert page.locator(".picker select").input_value() == f"version-{oldest['version']}"
    assert oldest["move"]["to"] in page.locator(".picker dd").first.inner_text()
    for part in (".picker select", ".picker dd", ".picked th", ".picked td"):
        box = page.locator(part).first.bounding_box()
        assert 0 <= box["x"] <= box["x"] + box["width"] <= 375
        assert 0 <= box["y"] < 700
    page.locator(".picker select").select_option(label=releases[-1]["version"])
    assert page.url.endswith(f"#version-{releases[-1]['version']}")
    assert page.locator(".picker dd").first.inner_text() == "Stay: the newest"
    plain = visit(page_name, java_script_enabled=False)
    listed = plain.locator("#table-releases tbody th").all_inner_texts()
    assert listed == [each["version"] for each in reversed(releases)]


def shown(page, table="#projects"):
    names = page.locator(f"{table} tbody tr:visible th").all_inner_texts()
    return [name.split("\n")[0].strip() for name in names]


@pytest.mark.parametrize(
    ("column", "rising", "falling"),
    [("Fix time", "bacd", "cabd"), ("Forecast", "cadb", "dacb"), ("What to do", "dbac", "abdc")],
)
def test_the_index_sorts_by_what_it_shows(visit, site, tmp_path, column, rising, falling):
    card = Portfolio.model_validate(read_json(site / "portfolio.json")).projects[0]
    fields = "name", "fix_time", "recent_median_days", "forecast", "expected", "action", "upgrades"
    rows = [
        ("a", "30 days", 30, "20 (9–30) in 13 weeks", 20, "Update now", []),
        ("b", "4 days", 4, "–", 1, "Stay", []),
        ("c", "Over half still open", None, "3 (1–9) in 13 weeks", 3, "–", [dt.date(2020, 1, 1)]),
        ("d", "–", None, "100 (90–130) in 13 weeks", 100, "Replace it", [dt.date(2021, 1, 1)]),
    ]
    cards = [
        card.model_copy(update=dict(zip(fields, row, strict=True), slug=row[0], review=None))
        for row in rows
    ]
    page = visit("index.html")
    page.goto(written(Portfolio.of(cards, []), tmp_path))
    for order in (rising, falling):
        page.get_by_role("button", name=column).click()
        assert "".join(shown(page)) == order


@pytest.mark.parametrize("scheme", ["file", "http"])
def test_back_returns_to_the_same_filter_and_order(visit, served, scheme):
    page = visit("index.html")
    if scheme == "http":
        page.goto(served + "index.html")
    page.get_by_label("Verdict").select_option("improving")
    for _ in range(2):
        page.get_by_role("button", name="Project").click()
    before = shown(page)
    assert 1 < len(before) < len(SLUGS)
    index = page.url
    page.locator("#projects tbody a:visible").first.click()
    page.wait_for_url(lambda url: url != index)  # a browser cannot go back in mid-navigation
    page.go_back()
    assert page.get_by_label("Verdict").input_value() == "improving"
    assert shown(page) == before


def test_projects_lead_and_find_covers_all_that_is_shown_and_no_more(visit, site, tmp_path):
    out = reportgen.build(ROOT / "examples/dependencies", tmp_path / "a", formats="json").out
    packages, own = (Portfolio.model_validate(read_json(f / "portfolio.json")) for f in (out, site))
    page = visit("index.html")
    page.goto(written(packages, tmp_path / "b"))
    assert page.locator("h2").first.inner_text().startswith("Upgrade list")
    both = Portfolio.of(own.projects + packages.projects, [], packages.dependencies)
    page.goto(written(both, tmp_path / "c"))
    assert page.locator("h2").all_inner_texts()[:3] == [
        "What changed",
        "Projects",
        "Upgrade list (simulated)",
    ]
    assert shown(page)[: len(SLUGS)] == [card.name for card in own.projects]
    page.get_by_label("Find").fill("sim-orm")
    assert [name[:7] for name in shown(page, "#upgrades") + shown(page)] == ["sim-orm"] * 2
    assert "1 of 6 packages" in page.locator("output").inner_text()
    assert "whole history" in page.locator("#projects").text_content()  # a sparkline's title
    page.get_by_label("Find").fill("whole history")
    assert shown(page) == shown(page, "#upgrades") == shown(page, ".timeline") == []


@pytest.mark.parametrize("width", [375, 736, 800, 900, 1200])
def test_a_sparkline_stays_in_its_cell(visit, width):
    spare = """all => all.map(each =>
        each.closest("td").getBoundingClientRect().right - each.getBoundingClientRect().right)"""
    page = visit("index.html", viewport={"width": width, "height": 700})
    assert min(page.eval_on_selector_all(".spark", spare)) > 0


def test_a_phone_shows_all_the_contents_and_says_which_tables_are_cut(visit):
    page = visit("simulated-gateway/index.html", viewport={"width": 375, "height": 700})
    ends = "all => all.map(each => each.getBoundingClientRect().right)"
    assert max(page.eval_on_selector_all(".contents a", ends)) <= 375
    page.wait_for_selector(".cut")
    page.wait_for_function("""() => [...document.querySelectorAll(".scroll")].every(box =>
        box.scrollWidth > box.clientWidth + 1 === getComputedStyle(
            box.parentElement.querySelector(".caption"), "::after").content.includes("Scroll"))""")
    assert 0 < page.locator(".cut").count() < page.locator(".scroll").count()


def test_the_page_leads_to_a_few_of_its_csv_files(visit):
    links = visit("simulated-gateway/index.html").locator(".data-files a").all()
    assert [each.get_attribute("href") for each in links][:2] == [
        "review-open.csv",
        "review-fixes.csv",
    ]
    assert len(links) < 9
