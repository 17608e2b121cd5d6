"""The star has one grain to a table, and its sums are those of the primary datasets."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import pvlib
import pytest

from jobs.demo import station_file
from jobs.interface.warehouse import Warehouse
from tests.support.exports import NOTES
from tests.support.star import FOREIGN_KEYS, KEYS, monthly
from warehouse.db.sqlfiles import query_file

pytestmark = pytest.mark.second_tier

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


@pytest.fixture(scope="module")
def tables(star_folder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("star_export") / "out"
    Warehouse(star_folder).export(folder, model="star")
    assert {path.stem for path in folder.iterdir()} == {*KEYS, *NOTES}
    return {path.stem: pd.read_parquet(path) for path in folder.glob("*.parquet")}


def total_kwh_m2(means, column):
    return (means[column] * pd.to_datetime(means["date"]).dt.days_in_month).sum()


def test_each_table_is_unique_on_its_key_and_refers_to_rows_that_exist(tables):
    for name, key in KEYS.items():
        assert len(tables[name]), name
        assert tables[name][key].notna().all(axis=None), name
        assert not tables[name].duplicated(key).any(), name
    for name, other in FOREIGN_KEYS:
        (key,) = KEYS[other]
        assert set(tables[name][key]) <= set(tables[other][key]), name
    assert list(tables["periods"]["period"]) == MONTHS
    for name in [name for name, key in KEYS.items() if "period" in key]:
        assert [MONTHS[month - 1] for month in tables[name]["month"]] == list(tables[name]["period"]), name
    assert tables["data_dictionary"]["meaning"].notna().all()


def test_irradiation_sums_to_that_of_each_primary_file(tables):
    hours, _ = pvlib.iotools.read_tmy3(station_file("greensboro"))
    sums = tables["orientation"].groupby("site")[["ghi_kwh_m2", "uv_kwh_m2", "days"]].sum(min_count=1)
    assert sums.loc["town", "ghi_kwh_m2"] == pytest.approx(hours["ghi"].sum() / 1000, rel=1e-3)
    assert sums.loc["town", "uv_kwh_m2"] == pytest.approx(total_kwh_m2(monthly(uv=0.23), "UV (Wh/m2/day)"), rel=1e-3)
    for site, means in {"farm": monthly(ghi=4.4), "new": monthly(3, ghi=4.4)}.items():
        assert sums.loc[site, "ghi_kwh_m2"] == pytest.approx(total_kwh_m2(means, "GHI (kWh/m2/day)"), rel=1e-3)
    whole = tables["sites"].set_index("site").loc[["town", "farm", "village"]]
    assert list(sums.loc[whole.index, "ghi_kwh_m2"]) == pytest.approx(list(whole["ghi_wh_m2_day"] * 0.365))


def test_energy_sums_to_the_primary_datasets_year_for_each_system_of_the_users(star, tables):
    years = star.rows(
        "select site || '/' || system as system_key, energy_kwh, value from pv_yield where period = 'year' "
        "and system in ('roof', 'shed') and site || '/' || dataset in ('town/hours', 'village/estimated')"
    )
    assert star.value("select count(distinct dataset) from pv_yield where site = 'town' and system = 'roof'") == 2
    sums, systems = tables["pv"].groupby("system_key"), tables["systems"].set_index("system_key")
    assert set(systems.index) == set(sums.groups) == {"town/roof", "town/shed", "village/roof", "new/roof"}
    assert len(years) == 3
    for year in years:
        system = systems.loc[year["system_key"]]
        assert sums["energy_kwh"].sum()[system.name] == pytest.approx(year["energy_kwh"])
        assert system["yearly_energy_kwh"] == pytest.approx(year["energy_kwh"])
        assert system["energy_range_low_kwh"] < year["energy_kwh"] < system["energy_range_high_kwh"]
    assert sums["value"].sum()["town/roof"] == pytest.approx(800 * systems.loc["town/roof", "yearly_energy_kwh"])
    assert systems["rated_kwp"].sum() == 3 * 5 + 2
    assert set(systems.index[systems["is_headline"]]) == {"town/roof", "village/roof", "new/roof"}


def test_water_has_one_design_for_each_plant_of_the_users(star, tables):
    water = tables["water"].set_index(["site", "plant"])
    assert water["demand_m3"].to_dict() == pytest.approx(
        {("town", "dairy"): 20 * 365, ("town", "tiny"): 500 * 365, ("village", "dairy"): 20 * 365}
    )
    assert star.value("select count(distinct dataset) from treatment_design where site = 'town'") == 3
    totals = star.row(
        "select sum(collector_area_m2) as collector_area_m2, sum(capital_cost) as capital_cost, "
        "sum(buffer_m3) as buffer_m3 from treatment_design where is_recommended and plant != 'paracetamol' "
        "and site || '/' || dataset in ('town/radiometer', 'village/estimated')"
    )
    assert water[list(totals)].sum().to_dict() == pytest.approx(totals)
    assert (water["collector_area_range_low_m2"] < water["collector_area_m2"]).all()
    assert (water["collector_area_m2"] < water["collector_area_range_high_m2"]).all()


def test_disinfection_counts_the_months_that_the_calendars_do(star, tables):
    months = tables["disinfection"]
    planes = months[months["site"] == "town"].groupby(["parameters", "plane", "uv_dataset"]).size()
    assert planes.to_dict() == {("clear", "horizontal", "radiometer"): 12, ("on_a_roof", "roof", "radiometer"): 12}
    assert (months["two_day_month_count"] + months["unmet_month_count"] == 1).all()
    assert set(months["unmet_month_count"]) == set(months["one_day_month_count"]) == {0, 1}
    sums = months[months["is_headline"]].groupby("site")[["one_day_month_count", "two_day_month_count"]].sum()
    summary = star.rows("""
        select site, count(*) filter (days_needed = 1) as one, count(days_needed) as two
        from sodis_feasibility
        semi join (select site, uv_dataset as dataset, sodis_parameters as parameters from site_summary)
            using (site, dataset, parameters)
        where site != 'new' and plane = 'horizontal'
        group by site
    """)
    assert {row["site"]: [row["one"], row["two"]] for row in summary} == {
        site: list(counts) for site, counts in sums.drop("new").iterrows()
    }


def test_aerosol_is_that_of_one_dataset(star, tables):
    assert star.value("select count(distinct dataset) from aerosol_impact where site = 'town'") > 1
    changes = star.rows(
        "select period, change_vs_clean_pct from aerosol_impact where dataset = 'months' and quantity = 'dni'"
    )
    expected = {row["period"]: row["change_vs_clean_pct"] for row in changes if row["period"] in MONTHS}
    assert tables["aerosol"].set_index("period")["dni_change_pct"].to_dict() == pytest.approx(expected)


def test_poor_data_is_marked_and_part_of_a_year_is_not_a_year(tables):
    for name in ("sites", "systems", "orientation", "water", "disinfection", "pv"):
        estimated = tables[name][tables[name]["is_estimated"].eq(True)]
        assert set(estimated["site"]) == {"village"}, name
        assert estimated["is_indicative"].all(), name
    short = tables["systems"].set_index("system_key").loc["new/roof"]
    assert short["month_count"] == 3
    assert short[["yearly_energy_kwh", "specific_yield_kwh_kwp"]].isna().all()
    for name in ("sites", "orientation"):
        without = tables[name][tables[name]["tilt_deg"].isna()]
        assert set(without["site"]) == {"new", "coast"}
        assert without["missing_reason"].notna().all()
        assert without[without["site"] == "coast"]["missing_reason"].str.contains("UV alone").all()


def test_without_a_plant_or_system_of_the_users_each_site_has_one_example(run):
    sites = sorted(row["site"] for row in run.rows("select site from site_summary where tilt_deg is not null"))
    for table, column, example in (("systems", "system", "m_si"), ("water", "plant", "paracetamol")):
        found = run.rows(f"select site, {column} as name, is_example from bi.{table} order by site")
        assert found == [{"site": site, "name": example, "is_example": True} for site in sites]


def test_sqlite_declares_the_keys_and_its_rows_obey_them(star, tables):
    star("export", "star.sqlite", "--model", "star")
    with closing(sqlite3.connect("star.sqlite")) as database:
        references = set()
        for name, key in KEYS.items():
            declared = database.execute("select name from pragma_table_info(?) where pk order by pk", [name])
            assert [column for (column,) in declared] == key
            assert database.execute(f"select count(*) from {name}").fetchone() == (len(tables[name]),)
            references |= {(name, row[2]) for row in database.execute(f"pragma foreign_key_list({name})")}
        assert references == FOREIGN_KEYS
        assert database.execute("pragma foreign_key_check").fetchall() == []

    star("export", "part.sqlite", "--model", "star", "--table", "water", "--table", "periods")
    with closing(sqlite3.connect("part.sqlite")) as database:
        assert database.execute("pragma foreign_key_list(water)").fetchall() == []


def test_the_star_goes_to_a_workbook_and_a_map(star):
    star("export", "star.xlsx", "--model", "star")
    assert set(openpyxl.load_workbook("star.xlsx").sheetnames) == {*KEYS, *NOTES}
    star("export", "sites.geojson", "--model", "star")
    features = json.loads(Path("sites.geojson").read_text(encoding="utf-8"))["features"]
    places = {one["properties"]["site"]: one["geometry"]["coordinates"] for one in features}
    assert (len(places), places["village"]) == (5, [-79.8, 36.2])


def test_a_job_exports_the_star(tilthouse):
    tilthouse("site", "set", "here", "--lat", 1, "--lon", 2)
    tilthouse.set('[jobs.board]\ntask = "export"\nmodel = "star"\nformat = "csv"\n')
    tilthouse("run", "board")
    assert {path.stem for path in (tilthouse.folder / "exports" / "board").iterdir()} == {*KEYS, *NOTES}


def test_a_users_model_reads_the_star_and_may_share_its_names(star, tables):
    found = {row["site"]: row["energy_kwh"] for row in star.rows("from models.pv")}
    assert found == pytest.approx(tables["pv"].groupby("site")["energy_kwh"].sum().to_dict())
    assert star.value("from models.bi") == 5


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--model", "star", "--series"], "no series"),
        (["--model", "star", "--query", "select 1"], "no series"),
        (["--model", "star", "--format", "geotiff"], "GeoJSON"),
        (["--model", "star", "--table", "pv_yield"], "It has sites, periods"),
        (["--table", "bi.water"], "--model star --table water"),
    ],
)
def test_what_the_star_lacks_is_refused(star, flags, said):
    assert said in star("export", "out", *flags, code=1).err
    assert not Path("out").exists()


def test_the_full_export_marks_the_primary_dataset_of_each_kind_of_result(star):
    primaries = {
        "pv_yield_year": {"hours"},
        "aerosol_pv_loss_year": {"hours"},
        "optimum_orientation_year": {"hours", "radiometer"},
        "treatment_design": {"radiometer"},
        "sodis_feasibility": {"radiometer"},
        "aerosol_impact_year": {"months"},
        "atmosphere_monthly": {"months"},
    }
    star("export", "out", *(word for name in primaries for word in ("--table", name)))
    for name, expected in primaries.items():
        town = pd.read_parquet(f"out/{name}.parquet").query("site == 'town'")
        assert set(town[town["is_primary"]]["dataset"]) == expected < set(town["dataset"]), name
    tilts = pd.read_parquet("out/optimum_orientation_year.parquet").query("is_primary")
    assert not tilts.duplicated(["site", "band", "sky_model", "facing"]).any()


def test_where_aerosols_effect_is_measured_the_photometer_is_primary_for_the_atmosphere():
    with duckdb.connect() as connection:
        connection.execute("""
            create table primary_datasets as select 'roof' as site, 'broadband' as band, 'mast' as dataset;
            create table site_summary as select 'roof' as site, 'mast' as aerosol_dataset, 'measured' as aerosol_basis;
            create table aerosol_inputs as from (
                values ('roof', 'mast', 'measured', 'photometer'), ('roof', 'satellite', 'modelled', 'satellite')
            ) as inputs (site, dataset, basis, aerosol_dataset)
        """)
        found = {key for (key,) in connection.execute(query_file("exported_primaries")).fetchall()}
    assert found == {"roof/mast/broadband", "roof/mast/any", "roof/mast/aerosol", "roof/photometer/atmosphere"}
