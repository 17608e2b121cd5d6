"""The tables of P50 and P90, each on the page of its own topic."""

from jobs.report.sections import spread


def exceedance(quantity, band, name=None, p50=None, missing_reason=None):
    figures = dict.fromkeys(("p50", "p90", "p90_cautious", "lowest", "highest"), p50)
    reasons = {"indicative_reason": None, "missing_reason": missing_reason}
    return {"quantity": quantity, "band": band, "name": name, "year_count": 9} | figures | reasons


def test_planes_and_systems_each_have_their_own_p90_and_no_plants():
    rows = [
        exceedance("treatment_capacity", "uv", "winery", 900),
        exceedance("irradiation", "uv", p50=200),
        exceedance("pv_yield", "broadband", "roof", 1500),
        exceedance("irradiation", "broadband", p50=5000),
    ]
    site = {"uncertainty": rows, "years": []}
    of_planes, of_systems = spread.of_planes(site).blocks[0], next(spread.of_systems(site))
    assert [row[of_planes.headings.index("P90")].value for row in of_planes.rows] == [5000, 200]
    assert [[cell.text for cell in row[:3]] for row in of_systems.rows] == [["PV system roof, kWh", "9", "1,500"]]


def test_a_system_without_enough_years_says_why():
    site = {"uncertainty": [exceedance("pv_yield", "broadband", "roof", missing_reason="it has two years")]}
    assert [block.text for block in spread.of_systems(site)] == ["There is no P50 or P90: it has two years."]
