"""A report for 1,000 sites and an atlas: `python -m tests.benchmarks.report`. It needs Chromium.

The sites are copies of Greensboro's results, without its hourly series: see tests/support/copied_sites.py.
"""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from jobs.report.pages import report
from jobs.report.topics import TOPICS
from tests.benchmarks.fleet import command
from tests.support.copied_sites import add_copies_and_an_atlas
from warehouse.folder import Folder

SITES = 1000
ROUNDS = 5


def opening_s(browser, path):
    """The processor time of the browser's main thread, until the page is loaded and laid out."""
    page = browser.new_page(offline=True)
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})
    page.goto(path.as_uri(), timeout=0)
    page.evaluate("document.body.scrollHeight")
    metrics = {one["name"]: one["value"] for one in tools.send("Performance.getMetrics")["metrics"]}
    page.close()
    return metrics["ThreadTime"]


def main():
    if not (chromium := shutil.which("chromium")):
        sys.exit("Chromium is not installed.")
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, browser = Folder(Path(name)), playwright.chromium.launch(executable_path=chromium)

        def show(what, path):
            took_s = statistics.median(opening_s(browser, path) for _ in range(ROUNDS))
            print(f"  {what:<28}{path.stat().st_size / 1e6:5.2f} MB, opens in {took_s:.2f} s", flush=True)

        command(name, "demo")
        add_copies_and_an_atlas(Path(name), "greensboro", SITES - 12)
        began_s = time.process_time()
        report(folder, folder.reports, lang="es")
        drawing_s = time.process_time() - began_s
        print(f"{SITES:,} sites and an atlas, in Spanish: drawn in {drawing_s:.0f} s of processor time")
        show("the index", folder.reports / "index.html")
        show("the atlas", folder.reports / "atlases" / "continent.html")
        show("a site", folder.reports / "sites" / "greensboro.html")
        report(folder, folder.reports, "greensboro", lang="es", topics=list(TOPICS))
        show("the index, with every topic", folder.reports / "index.html")


if __name__ == "__main__":
    main()
