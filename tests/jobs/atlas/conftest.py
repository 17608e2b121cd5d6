import pytest

from jobs.atlas import blocks
from tests.support.atlas_builds import simple_rows, write_grid


@pytest.fixture
def computed(monkeypatch):
    """Puts simple figures in the place of the physics, and lists the blocks that they were asked for."""
    asked = []

    def compute_block(block, settings, choice):
        asked.append(block)
        return simple_rows(block, settings, choice)

    monkeypatch.setattr(blocks, "compute_block", compute_block)
    return asked


@pytest.fixture
def small_grid(tmp_path):
    """Two rows of three cells, with 4,500, 5,500 and 6,500 Wh/m² a day from the west."""
    return write_grid(tmp_path / "grid.csv")
