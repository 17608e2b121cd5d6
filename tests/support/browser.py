"""Chromium without a network, and ways to read a page in it."""

import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--host-resolver-rules=MAP * ~NOTFOUND"])


@pytest.fixture
def visit(browser):
    """Opens a file, and fails the test if a page complains or asks for anything else."""
    page, opened, requests, complaints = browser.new_page(offline=True), set(), [], []
    page.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda message: complaints.append(str(message)))

    def visit(path, width=1100):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri())
        opened.add(page.url)
        return page

    yield visit
    page.close()
    assert complaints == []
    assert set(requests) == opened


def cells(page, caption, within="main"):
    """A table's rows, or a chart's numbers."""
    figure = page.locator(within).locator("figure", has=page.locator("figcaption", has_text=caption)).first
    headings, *rows = figure.locator("tr").evaluate_all("all => all.map(row => [...row.cells].map(c => c.textContent))")
    return [dict(zip(headings, row, strict=True)) for row in rows]


def text(page, selector):
    return page.locator(selector).inner_text().replace("\N{NO-BREAK SPACE}", " ")
