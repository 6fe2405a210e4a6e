"""The page as a reader meets it, in Chromium."""

import os
import shutil
from dataclasses import replace
from types import SimpleNamespace

import pytest

import cobra_defba as cd

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
# No place to break a line, which is the hard case for a narrow window.
LONG_LABEL = "without_foresight_" * 4

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not BROWSER, reason="needs Chromium or Chrome")]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=BROWSER,
            # Chromium's sandbox does not start as root.
            chromium_sandbox=not (hasattr(os, "geteuid") and os.geteuid() == 0),
            args=["--disable-background-networking", "--disable-quic"],
        )


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    run = cd.defba(cd.load_example("ecoli_core"), end_time=4, step=1)
    path = tmp_path_factory.mktemp("browser") / "report.html"
    cd.write_report({"whole": run, LONG_LABEL: replace(run, status="aborted")}, path)
    return path.as_uri()


@pytest.fixture(scope="module")
def visit(browser, address):
    """One page for all tests, with the complaints and requests since before it loaded."""
    visit = SimpleNamespace(page=browser.new_page(offline=True), complaints=[], requests=[])
    visit.page.set_default_timeout(20_000)
    visit.page.on("console", lambda message: visit.complaints.append(message.text))
    visit.page.on("pageerror", lambda error: visit.complaints.append(error.message))
    visit.page.on("request", lambda request: visit.requests.append(request.url))
    return visit


@pytest.fixture
def page(visit, address):
    visit.complaints.clear()
    visit.page.set_viewport_size({"width": 1280, "height": 800})
    visit.page.goto(address)
    yield visit.page
    assert visit.complaints == []


def column(page, section, heading):
    """Return the texts that are shown under a heading."""
    headings = page.locator(f"#{section} th").all_inner_texts()
    position = 1 + [text.partition(" (")[0] for text in headings].index(heading)
    return page.locator(f"#{section} tr:visible td:nth-child({position})").all_inner_texts()


def sort_by(page, section, heading):
    page.locator(f"#{section} th button", has_text=heading).click()
    return column(page, section, heading)


def test_it_loads_without_a_complaint_or_a_request(page, visit, address):
    assert page.title().startswith("ecoli_core: whole")
    assert visit.complaints == []
    assert set(visit.requests) == {address}


def test_every_figure_is_decoded_and_has_a_size(page):
    sizes = page.locator("figure img").evaluate_all(
        "images => images.map(image => [image.naturalWidth, image.width, image.height])"
    )
    assert len(sizes) == 7  # the model has no subsystems to draw
    assert min(map(min, sizes)) > 200


def test_every_link_scrolls_to_its_section(page):
    links = page.locator("nav a").all()
    assert len(links) == 10
    for link in links:
        link.click()
        heading = page.locator(":target h2")
        assert heading.inner_text() == link.inner_text()
        assert -1 < heading.bounding_box()["y"] < 800


def test_a_click_sorts_numbers_and_another_turns_them_round(page):
    rising = [float(text) for text in sort_by(page, "reactions", "Net turnover")]
    assert rising == sorted(rising) and rising[0] < -10 and rising[-1] > 10
    assert [float(text) for text in sort_by(page, "reactions", "Net turnover")] == rising[::-1]


def test_text_sorts_whatever_its_case_and_empty_cells_stay_last(page):
    initials = [text[0].lower() for text in sort_by(page, "macromolecules", "Macromolecule")]
    assert initials == sorted(initials)
    for _ in range(2):
        genes = sort_by(page, "macromolecules", "Genes")
        assert genes[0] and not genes[-1]
    assert page.locator("#macromolecules th[aria-sort]").all_inner_texts() == ["Genes"]


def test_the_keyboard_sorts_too(page):
    page.locator("#yields th button", has_text="Taken up").press("Enter")
    amounts = [float(text) for text in column(page, "yields", "Taken up")]
    assert amounts == sorted(amounts)


def test_the_filter_finds_an_enzyme_by_label_id_or_gene(page):
    everything = column(page, "macromolecules", "Id")
    search = page.locator("#macromolecules input")
    for words in ("atp SYNTHASE whole", "e_b3731_complex8 whole", "atpD whole"):
        search.fill(words)
        assert column(page, "macromolecules", "Id") == ["E_b3731_complex8"]
    search.fill("")
    assert column(page, "macromolecules", "Id") == everything


def test_labels_stand_for_ids_throughout(page):
    assert "ATP synthase" in page.locator("#summary").inner_text()
    assert "ATP synthase" in column(page, "limiting-enzymes", "Enzyme")
    assert "Synthesis of ATP synthase" in column(page, "reactions", "Name")
    for caption in ("Composition: whole", "Saturation"):
        tooltip = page.get_by_alt_text(caption).get_attribute("title")
        assert "ATP synthase: E_b3731_complex8" in tooltip.splitlines()


@pytest.mark.parametrize("width", [320, 768])
def test_nothing_overflows_a_narrow_window(page, width):
    page.set_viewport_size({"width": width, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    # A wide table scrolls in its own box.
    last = page.locator("#limiting-enzymes th").last
    last.scroll_into_view_if_needed()
    assert last.bounding_box()["x"] < width
