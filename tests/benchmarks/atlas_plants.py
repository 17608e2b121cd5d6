"""What a plant and the loss to aerosol add to a cell's time, and how near its design is to a site's.

python -m tests.benchmarks.atlas_plants

Times are the processor's, in memory. The site computes that one plant and what it rests on, and stores nothing.
"""

import time
from functools import partial

import numpy as np

from jobs.atlas.aerosol import aerosol_loss_pct
from tests.support.agreement import climatology, site_of
from tests.support.cells import block_of
from tests.support.in_memory import settings_of
from tests.support.plant_cells import OWN_PRICES, PLANT_NAMES, PLANTS, SIZES, design_in_cells, designs_at_site
from tests.support.stations import station

CELL_COUNT = 10
TIMED = {
    "a raceway": "reactor = 'raceway'",
    "the example": "",
    "a CPC": "reactor = 'cpc'",
    "a CPC at own prices": f"reactor = 'cpc'\n{OWN_PRICES}",
    "a CPC with a turnaround of 0.5 h": "reactor = 'cpc'\nturnaround_h = 0.5",
    "a concentrating CPC": "reactor = 'cpc'\nconcentration_ratio = 1.5",
}


def milliseconds(work):
    """The best of three, after a first run that compiles and tabulates."""
    times_s = []
    for _ in range(4):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return 1000 * min(times_s[1:])


def blocks_of(site, count):
    """A station's year in some cells, as hours and as monthly means."""
    year = station(site)
    means = np.bincount(year.month, year.ghi) / np.bincount(year.month) * 24 / 1000
    place = (*year.place, year.location.altitude_m)
    return {"hourly": block_of(*[year] * count), "monthly": climatology([place] * count, [means] * count)}


def speed():
    for resolution, block in blocks_of("miami", CELL_COUNT).items():
        without_ms = milliseconds(partial(design_in_cells, block, None))
        print(f"What a plant adds to a cell of {resolution} values:")
        for name, keys in TIMED.items():
            settings = f"[plants.paracetamol]\n{keys}"
            cell_ms = (milliseconds(partial(design_in_cells, block, "paracetamol", settings)) - without_ms) / len(block)
            site_ms = milliseconds(partial(site_of, block, 0, settings, ["treatment"]))
            print(f"  {name:34} {cell_ms:6.1f} ms; the site takes {site_ms / cell_ms:.0f}× as long")
    places = [(latitude, longitude, 500) for latitude in range(10) for longitude in range(100)]
    hazy = climatology(places, np.ones((len(places), 12)), monthly_aod500=np.full((len(places), 12), 0.3))
    print(f"The loss to aerosol: {milliseconds(partial(aerosol_loss_pct, hazy, settings_of())) / len(hazy):.3f} ms")


def _apart_pct(one, other):
    return 100 * abs(one - other) / (max(one, other) or 1)  # a large reactor needs no buffer


def agreement_with_sites():
    for settings, prices in ((PLANTS, "placeholder"), (PLANTS + OWN_PRICES, "own")):
        apart_pct = []
        for block in (block for site in ("miami", "greensboro") for block in blocks_of(site, 1).values()):
            at_site = designs_at_site(block, settings)
            for plant in PLANT_NAMES:
                (cell,) = design_in_cells(block, plant, settings)
                apart_pct.append([_apart_pct(cell[name], at_site[plant][name]) for name in SIZES])
        largest = ", ".join(f"{name} {pct:.2f} %" for name, pct in zip(SIZES, np.max(apart_pct, axis=0), strict=True))
        print(f"The largest difference from a site in {len(apart_pct)} designs at {prices} prices: {largest}")


if __name__ == "__main__":
    speed()
    agreement_with_sites()
