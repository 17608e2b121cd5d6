import numpy as np
import pytest

from jobs.calibration.pilot_file import read_pilot, read_runs
from warehouse.errors import TilthouseError

SPANISH = "Ensayo;Tiempo (min);COT (mg/L);Radiación UV (W/m²);Temperatura del agua (°C);Área iluminada (m²);Volumen (L)"
PORTUGUESE = "Ensaio;Tempo;Carbono orgânico total;Radiação UV;Temperatura;Área;Volume total"


def run_of(tmp_path, header, first, temperature, decimal=None):
    rows = f"a;0;100;20;{temperature};{first}\na;30;80;20;{temperature}\na;60;50;20;{temperature}"
    (tmp_path / "runs.csv").write_text(f"{header}\n{rows}", encoding="utf-8")
    return read_runs(tmp_path / "runs.csv", decimal)["a"]


@pytest.mark.parametrize(
    ("header", "first", "temperature"),
    [
        (f"{SPANISH};Peróxido de hidrógeno (mM);Hierro (mM)", "96;1.200;45;0,2", "25"),
        (f"{PORTUGUESE};H2O2;Ferro\n;minutos;mg/L;W/m²;°F;m²;litros;mmol/L;µmol/L", "96;1 200;45;200", "77"),
    ],
)
def test_headers_and_numbers_in_spanish_and_portuguese(tmp_path, header, first, temperature):
    batch, time_h, _, _, temp_c, *_ = run_of(tmp_path, header, first, temperature)
    assert [*batch[:4], *time_h, temp_c[0]] == pytest.approx([100, 45, 0.2, 80, 0, 0.5, 1, 25])


def test_a_volume_that_could_be_litres_or_thousands_is_refused(tmp_path):
    table = tmp_path, f"{SPANISH};H2O2 (mM);Fe (mg/L)", "2;1.200;45;10", "25"
    with pytest.raises(TilthouseError, match="For thousands, give --decimal comma"):
        run_of(*table)
    assert run_of(*table, "comma").batch[3] == pytest.approx(2 / 1.2)


ABOVE = "Pilot plant\nArea (m2),3.2,Volume,40,L\n# Fe: 11.169 mg/L\nTemperature = 77 °F\nUV (W/m2),30\n"


def pilot_of(tmp_path, columns, above=ABOVE):
    """Each column's cells are parted by bars."""
    rows = zip(*([name, *cells.split("|")] for name, cells in columns.items()), strict=True)
    (tmp_path / "runs.csv").write_text(above + "\n".join(map(",".join, rows)), encoding="utf-8")
    return read_pilot(tmp_path / "runs.csv")


def dosed_run(tmp_path, columns, above=""):
    samples = {"time_h": "0|1|2|3|4|5", "toc": "100|80|60|40|30|20"}
    return pilot_of(tmp_path, samples | columns, ABOVE + above).runs["1"]


def test_conditions_above_the_header_and_units_in_cells(tmp_path):
    columns = {"Time": "0|20 min|1.5h", "TOC": "100 mg/L|80|50", "Temp": "20 °C|20|68 °F"}
    (run,) = pilot_of(tmp_path, columns, ABOVE + "H2O2,45 mM\n").runs.values()
    assert [*run.batch, *run.time_h] == pytest.approx([100, 45, 0.2, 80, 0, 1 / 3, 1.5])
    assert [*run.temp_c, *run.uv_w_m2] == pytest.approx([20] * 3 + [30] * 3)  # a column goes before a condition
    with pytest.raises(TilthouseError, match="90 in column 'Time' has no unit"):
        pilot_of(tmp_path, columns | {"Time": "0|20 min|90"}, ABOVE + "H2O2,45 mM\n")
    with pytest.raises(TilthouseError, match="volume is given twice"):
        pilot_of(tmp_path, columns, ABOVE + "Volume (L),50\n")


@pytest.mark.parametrize(
    ("columns", "above", "first", "later"),
    [
        ({"h2o2_mm": "15|15|15|15|15|15"}, "", 15, []),
        ({"h2o2_mm": "15|0|0|0|0|0"}, "", 15, []),
        ({"h2o2_mm": "15||30|||"}, "", 15, [(2, 30, 0)]),
        ({"h2o2_mm": "15||15|||"}, "", 15, [(2, 15, 0)]),
        ({"h2o2_mm": "30|0|15|0|0|0"}, "", 30, [(2, 15, 0)]),
        ({"h2o2_mm": "||30|||"}, "H2O2 (mM),15\n", 15, [(2, 30, 0)]),
        ({"h2o2_mm": "30||15|||", "fe_mm": "0.2||0.1|||"}, "", 30, [(2, 15, 0.1)]),
        ({"H2O2 añadido (mM)": "|5|5|5|5|"}, "H2O2 (mM),15\n", 15, [(hour, 5, 0) for hour in (1, 2, 3, 4)]),
    ],
)
def test_later_doses(tmp_path, columns, above, first, later):
    run = dosed_run(tmp_path, columns, above)
    assert (run.batch.peroxide_mmol_l, list(run.doses), run.residual_peroxide_mmol_l) == (first, later, None)


@pytest.mark.parametrize(
    ("columns", "above", "first", "later"),
    [
        ({"h2o2_mm": "44|30|20|10|0|0"}, "", 44, []),
        ({"h2o2_mm": "44|30|20|10|0|0"}, "H2O2 (mM),45\n", 45, []),
        ({"h2o2_mm": "45|45|45|45|45|45", "Residual H2O2 (mM)": "|30|20|10|ND|0"}, "", 45, []),
        ({"h2o2_mm": "9|30|20|10|0|0", "h2o2_added_mm": "10|30||||"}, "", 10, [(1, 30, 0)]),
    ],
)
def test_residual_peroxide(tmp_path, columns, above, first, later):
    run = dosed_run(tmp_path, columns, above)
    assert (run.batch.peroxide_mmol_l, list(run.doses)) == (first, later)
    assert list(run.residual_peroxide_mmol_l[1:]) == [30, 20, 10, 0, 0]


@pytest.mark.parametrize("cells", ["30||15|||", "15|15|45|45|45|45", "20|10|2|25|12|3"])
def test_peroxide_that_could_be_dosed_or_measured_is_refused(tmp_path, cells):
    with pytest.raises(TilthouseError, match="Use a column peroxide_added_mmol_l"):
        dosed_run(tmp_path, {"h2o2_mm": cells})
    assert dosed_run(tmp_path, {"peroxide_added_mmol_l": cells}).doses
    assert not dosed_run(tmp_path, {"peroxide_residual_mmol_l": cells}).doses


@pytest.mark.parametrize(
    ("cells", "above", "counts"),
    [
        ("2x10^6|3.0E+04|50|<10|< 2", "", [2e6, 3e4, 50, 10, 2]),
        ("2000000|30000|50|ND|0", "", [2e6, 3e4, 50, 50, 50]),
        ("2000000|30000|50|4|0", "Detection limit: 4\n", [2e6, 3e4, 50, 4, 4]),
    ],
)
def test_counts_at_a_detection_limit(tmp_path, cells, above, counts):
    columns = {"time_h": "0|1|2|3|4", "E. coli (UFC/100 mL)": cells}
    process, measure, runs = pilot_of(tmp_path, columns, f"UV,30\nTemp,25\n{above}")
    assert (process, measure) == ("disinfection", "count")
    assert runs["1"].measured == pytest.approx(np.array(counts) / 100)
    assert list(runs["1"].is_below_limit) == [False, False, False, True, True]
    assert pilot_of(tmp_path, columns).process == "first_order"  # with iron
