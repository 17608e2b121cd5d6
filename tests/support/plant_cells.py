"""Plants of every kind, and their designs in a cell and at a site with the same values."""

from jobs.atlas.computing import Choice, compute_block
from tests.support.agreement import site_of
from tests.support.in_memory import settings_of

SUMMER = [0, 0, 0, 0, 20, 40, 60, 60, 20, 0, 0, 0]
_KEYS = {
    "cpc": "reactor = 'cpc'",
    "turnaround": "reactor = 'cpc'\nturnaround_h = 0.5\noperating_hours = [8, 16]",
    "concentrator": "reactor = 'cpc'\nconcentration_ratio = 1.5\nprocess = 'uv_energy'",
    "plug_flow": "reactor = 'flat'\nflow = 'continuous'\nprocess = 'first_order'",
    "pond": "reactor = 'raceway'",
    "stirred_pond": "reactor = 'raceway'\nflow = 'continuous'\nprocess = 'first_order'",
    "tracked": "reactor = 'flat'\nprocess = 'uv_energy'\ntracker = 'single_axis'",
    "on_a_roof": "collector = 'roof'",
    "given_tilt": "tilt_deg = 20",
    "given_volume": "reactor_m3 = 40",
    "too_small": "reactor_m3 = 1",
    "retilted": "design = 'seasonal'",
    "cheapest": "design = 'least_cost'",
    "never_oversized": "max_oversize = 1",
}
PLANTS = (
    "[collectors.roof]\ntilt_deg = [10, 40]\nazimuth_deg = [200, 330]\nground_coverage_ratio = 0.4\n"
    f"[plants.seasonal]\ndemand_m3_day = {SUMMER}\n"
    + "".join(f"[plants.{name}]\ndemand_m3_day = 100\n{keys}\n" for name, keys in _KEYS.items())
)
PLANT_NAMES = ("paracetamol", "seasonal", *_KEYS)
OWN_PRICES = "[prices]\ntank_per_m3 = 80\nland_per_m2 = 5\n"
SIZES = ("collector_area_m2", "buffer_m3", "cost_per_m3")


def design_in_cells(block, plant, settings=""):
    """The block's rows of `atlas_cells`."""
    checked = settings_of(settings + "\n[compute]\ntopics = ['orientation']")
    return compute_block(block, checked, Choice("e_coli", "m_si", plant))[0].to_dicts()


def designs_at_site(block, settings="", cell=0):
    """By plant, the recommended row of `treatment_design`."""
    site = site_of(block, cell, settings, ["treatment"])
    return {row["plant"]: row for row in site.rows("from treatment_design where is_recommended")}
