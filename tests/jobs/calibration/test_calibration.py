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
from warehouse.folder import Folder
from warehouse.settings import load_settings

EXAMPLE = TEMPLATE.read_text(encoding="utf-8")


@cache
def table(temperatures_c=(15, 22, 30)):
    return pd.concat(
        pd.DataFrame(
            {"Run": f"R{number}", "Time (h)": run.time_h, "TOC (mg/L)": run.measured, "UV (W/m²)": run.uv_w_m2}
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
    tilthouse.set('[plants.own]\ndemand_m3_day = 100\nparameters = "pilot_1"\n')
    before = (tilthouse.folder / "tilthouse.toml").read_text()
    assert "Runs left out" in calibrate(tilthouse, table()).out
    fitted = written(tilthouse)
    assert (fitted["rate_scale"], fitted["activation_energy_kj_mol"]) == pytest.approx((0.6, 45), rel=0.06)
    assert fitted["peroxide_efficiency"] == pytest.approx(1, rel=0.15)
    assert (tilthouse.folder / "tilthouse.toml").read_text() == before
    page = (tilthouse.folder / "parameters" / "pilot_1.html").read_text(encoding="utf-8")
    assert (page.count("Predicted from the other runs"), page.count("<circle")) == (3, 30)
    tilthouse("ingest", station_file("miami"), "--site", "miami")
    query = "from treatment_design where design = 'annual' and sizing = 'annual_mean' and plant = ?"
    own, example = (tilthouse.row(query, plant) for plant in ("own", "paracetamol"))
    assert own["indicative_reason"].startswith("the deciding month, Dec, has 21 W/m² of UV, outside the pilot runs' 28")
    assert own["reactor_m3"] / example["reactor_m3"] == pytest.approx(1.3 / 0.6, rel=0.1)


def test_one_temperature_fits_no_activation_energy_and_a_set_is_not_overwritten(tilthouse):
    assert "as assumed" in calibrate(tilthouse, table((25,))).out
    first = written(tilthouse)
    assert first["activation_energy_kj_mol"] == 30
    assert (first["is_indicative"], first["indicative_cause"]) == (True, "a single run cannot be judged")
    (path := tilthouse.folder / "parameters" / "pilot_1.toml").write_text("rate_scale = 2.0")
    assert "--replace" in calibrate(tilthouse, decay(), code=1).err
    assert path.read_text() == "rate_scale = 2.0"
    assert "no run reaches" in calibrate(tilthouse, decay(), "--removal", 99, "--replace").err


def decay(measure="C (µg/L)"):
    return pd.DataFrame({"t (min)": [0, 10, 20], measure: [90, 30, 10], "UV": 30, "T (°C)": 25}).assign(
        **{"Area (m2)": 1, "Volume (L)": 50, "Fe (mM)": 0.1}
    )


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (("--removal", 80, "--log-reduction", 2), 2, "Give one"),
        (("--log-reduction", 20), 2, "from 0.1 to 8"),
        (("--process", "photo_fenton"), 1, "lacks toc_mg_l, peroxide_mmol_l"),
        (("--process", "disinfection", "--name", "e_coli"), 1, "built-in rule"),
    ],
)
def test_flags_that_cannot_be_followed(tilthouse, flags, code, message):
    assert message in calibrate(tilthouse, decay("Count"), *flags, code=code).err


def test_the_page_is_in_the_warehouses_language_and_the_set_stays_english(tilthouse):
    tilthouse.set('[display]\nlanguage = "es"')
    assert "a single run cannot be judged" in calibrate(tilthouse, table((22,))).err
    page = (tilthouse.folder / "parameters" / "pilot_1.html").read_text(encoding="utf-8")
    assert "porque un solo ensayo no se puede evaluar" in page
    assert "a single run cannot be judged" in written(tilthouse)["indicative_cause"]


def test_counts_become_a_rule_that_the_settings_can_edit(tilthouse):
    tilthouse.set("[sodis.pilot_1]\nturbidity_ntu = 5")
    counts = pd.DataFrame({"Run": "<b>", "t (h)": [0, 1, 2, 4], "E. coli (CFU/mL)": [1e6, 1e5, 1e4, 1e2], "UV": 30})
    assert "It is the rule [sodis.pilot_1]" in calibrate(tilthouse, counts.assign(temp_c=25)).out
    rule = load_settings(Folder(tilthouse.folder)).sodis["pilot_1"]
    assert (rule.dose_wh_m2, rule.shoulder_hits, rule.turbidity_ntu) == (pytest.approx(90, rel=0.01), 1, 5)
    assert "<b>" not in (tilthouse.folder / "parameters" / "pilot_1.html").read_text(encoding="utf-8")


def test_the_uv_energy_of_a_straight_decline_and_a_poor_fit(tilthouse):
    straight = table((25,)).assign(
        **{"Time (h)": np.arange(10), "TOC (mg/L)": 100 - 10 * np.arange(10), "UV (W/m²)": 20}
    )
    assert "stays indicative, as the model misses" in calibrate(tilthouse, straight.assign(**{"H2O2 (mg/L)": 100})).err
    assert written(tilthouse)["uv_energy_kj_l"] == pytest.approx(7.5 * 3600 * 20 * 3.2 / 40 / 1000)
    assert written(tilthouse)["is_indicative"]


def flat(runs):
    return np.concatenate([np.hstack(run[:5]) for run in runs.values()])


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
        ("example_1,20,", "example_1,twenty,", "line 8: 'twenty' in column 'time_min' is not a number"),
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
