"""From a table of pilot runs to a plant that is no longer indicative."""

import io
import tomllib
from functools import cache

import numpy as np
import pandas as pd
import pytest

from jobs.calibration.fitting import TEMPLATE
from jobs.calibration.pilot_file import read_runs
from jobs.demo import station_file
from tests.support import reactor
from warehouse.errors import TilthouseError

EXAMPLE = TEMPLATE.read_text(encoding="utf-8")


@cache
def table(temperatures_c=(15, 30)):
    return pd.concat(
        pd.DataFrame(
            {"Run": f"R{number}", "Time (h)": run.time_h, "TOC (mg/L)": run.toc_mg_l, "UV (W/m²)": run.uv_w_m2}
            | {"T (°C)": run.temp_c, "Lit area (m²)": 3.2, "Volume (m³)": 0.04, "H2O2 (mg/L)": 1530.7, "Fe (mM)": 0.2}
        )
        for number, run in enumerate(reactor.noisy_runs(0.6, 45, temperatures_c))
    ).round(4)


def calibrate(tilthouse, frame, *flags, code=0):
    frame.to_csv(path := tilthouse.folder.parent / "Pilot 1.csv", index=False)
    return tilthouse("calibrate", path, *flags, code=code)


def written(tilthouse):
    return tomllib.loads((tilthouse.folder / "parameters" / "pilot_1.toml").read_text(encoding="utf-8"))


@pytest.mark.topics("water")
def test_known_parameters_are_recovered_and_a_plant_can_name_them(tilthouse):
    plant = '[plants.{}]\ndemand_m3_day = 100\nparameters = "pilot_1"\n{}\n'
    settings = (
        plant.format("own", "")
        + plant.format("rich", "iron_mmol_l = 0.4")
        + plant.format("kj", 'process = "uv_energy"')
    )
    settings += plant.format("deep", "mineralisation_pct = 95")
    tilthouse.set(settings)
    before = (tilthouse.folder / "tilthouse.toml").read_text()
    assert "Fit of TOC" in calibrate(tilthouse, table()).out
    fitted = written(tilthouse)
    assert (fitted["rate_scale"], fitted["activation_energy_kj_mol"]) == pytest.approx((0.6, 45), rel=0.06)
    assert (tilthouse.folder / "tilthouse.toml").read_text() == before
    tilthouse("ingest", station_file("miami"), "--site", "miami", "--no-refresh")
    tilthouse("ingest", station_file("greensboro"), "--site", "greensboro")
    rows = {
        row["plant"]: row
        for row in tilthouse.rows(
            "from treatment_design where site = 'miami' and design = 'annual' and sizing = 'annual_mean'"
        )
    }
    assert [name for name, row in sorted(rows.items()) if row["is_indicative"]] == ["deep", "paracetamol", "rich"]
    assert "no pilot run reached the target" in rows["deep"]["indicative_reason"]
    query = "select distinct indicative_reason from treatment_design where site = 'greensboro' and plant = 'own'"
    assert "°C lies outside the pilot runs' 15 to 30 °C" in tilthouse.value(query)  # its winter does, not its mean
    assert "iron_mmol_l = 0.4 lies outside" in rows["rich"]["indicative_reason"]
    assert rows["own"]["reactor_m3"] / rows["paracetamol"]["reactor_m3"] == pytest.approx(1.3 / 0.6, rel=0.1)


def test_one_temperature_fits_no_activation_energy_and_a_set_is_not_overwritten(tilthouse):
    assert "as assumed" in calibrate(tilthouse, table((25,))).out
    first = written(tilthouse)
    assert first["activation_energy_kj_mol"] == 30
    assert "--replace" in calibrate(tilthouse, table((25,)), "--mineralisation", 99, code=1).err
    assert written(tilthouse) == first
    assert "no run reaches" in calibrate(tilthouse, table((25,)), "--mineralisation", 99, "--replace").out


def test_the_uv_energy_of_a_straight_decline_and_a_poor_fit(tilthouse):
    straight = table((25,)).assign(
        **{"Time (h)": np.arange(10), "TOC (mg/L)": 100 - 10 * np.arange(10), "UV (W/m²)": 20}
    )
    assert "stays indicative, as the model misses" in calibrate(tilthouse, straight.assign(**{"H2O2 (mg/L)": 100})).err
    assert written(tilthouse)["uv_energy_kj_l"] == pytest.approx(7.5 * 3600 * 20 * 3.2 / 40 / 1000)
    assert written(tilthouse)["is_indicative"]


def flat(runs):
    return np.concatenate([np.hstack(run) for run in runs.values()])


@pytest.mark.parametrize(
    "save",
    [
        lambda frame, path: frame.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-16"),
        lambda frame, path: (
            frame.iloc[::-1, ::-1].sort_values("run", kind="stable").to_csv(path, sep="\t", index=False)
        ),
        lambda frame, path: frame.drop(columns="run").to_csv(path, index=False),
        lambda frame, path: frame.assign(run=frame["run"].mask(frame["run"].duplicated())).to_excel(
            path, index=False, engine="xlsxwriter"
        ),
        lambda frame, path: frame.rename(columns={"toc_mg_l": "TOC [mg L⁻¹]", "uv_w_m2": "UV [W m-2]"}).to_parquet(
            path
        ),
    ],
)
def test_tables_as_people_save_them(tmp_path, save):
    save(pd.read_csv(io.StringIO(EXAMPLE), comment="#"), tmp_path / "runs.xlsx")
    assert flat(read_runs(tmp_path / "runs.xlsx")) == pytest.approx(flat(read_runs(TEMPLATE)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("time_min", "time", "lacks time_h, or the header does not give the unit"),
        ("example_1,20,", "example_1,twenty,", "line 6: 'twenty' in column 'time_min' is not a number"),
        ("example_1,20,", "example_1,40,", "two rows at one time"),
        ("example_1,0,100.0,18", "example_1,0,100.0,850", "outside the limits of -1 to 160 for uv_w_m2"),
        ("example_1,0,100.0", "example_1,0,", "initial TOC at time 0"),
        ("15,3.2,40,45", "15,3.2,40,", "needs one value of peroxide"),
        ("15,3.2,40", "15,3.2,0.04", "of lit area per m³"),
        ("toc_mg_l,uv_w_m2,temp_c,lit_area_m2,volume_l,peroxide_mmol_l,iron", "", "no header"),
    ],
)
def test_bad_tables_are_refused(tmp_path, old, new, message):
    (tmp_path / "runs.csv").write_text(EXAMPLE.replace(old, new), encoding="utf-8")
    with pytest.raises(TilthouseError, match=message):
        read_runs(tmp_path / "runs.csv")
