"""The papers' figures beside ours, computed afresh in a scratch warehouse with the default settings."""

import tempfile
from pathlib import Path

from jobs.demo import load_papers
from jobs.feedback import Track, quietly
from jobs.ingest.loading import Ingest
from jobs.readers.parse.layout import Options
from jobs.refresh import refresh
from jobs.sites.facts import set_facts
from jobs.validation import chile, ecuador, rio, santiago
from jobs.validation.findings import Finding
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.literature import read_table

PAPERS = (chile, rio, ecuador, santiago)


def validate(track: Track = quietly) -> list[Finding]:
    """Every published figure that can be computed, beside ours."""
    with tempfile.TemporaryDirectory() as scratch, Ingest(Folder(Path(scratch) / "warehouse")) as ingest:
        load_papers(ingest)
        cities = {row["site"] for row in read_table("chile_optima")}
        set_facts(ingest.store, {site_id: {"uv_albedo": [chile.ALBEDO] * 12} for site_id in cities})
        even_years = Path(scratch) / "ecuador_even_years.csv"
        even_years.write_text(ecuador.even_years(), encoding="utf-8")
        ingest.load([even_years], Options())
        if ingest.failures or refresh(ingest.store, ingest.settings, track=track).failed:
            raise TilthouseError("The papers' inputs could not be computed. Install Tilthouse again.")
        return [finding for paper in PAPERS for finding in paper.findings(ingest.store.connection)]
