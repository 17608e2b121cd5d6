"""`--lang` on the commands that print an answer. What is stored, and what programs read, stays English."""

import csv
import io
import pickle

import pandas as pd
import pytest

from jobs.feedback import DataWarning
from tests.support.stations import station
from tilthouse import Warehouse
from warehouse.language import speaking
from warehouse.language.stored import coded, or_joined, translated

TILTS = ("compare", "greensboro", "--system", "m_si", "--vary", "tilt_deg=10.5,30", "--vary", "mount=fixed,single_axis")


def troubled_table():
    """A month without units or a time zone, with a repeated row and a column that is no mean."""
    year = station("greensboro")
    times = pd.to_datetime(year.start_s[:744], unit="s").strftime("%Y-%m-%d %H:%M")
    frame = pd.DataFrame({"time": times, "GHI": year.ghi[:744], "GHI max": year.ghi[:744] * 1.1})
    return pd.concat([frame, frame[100:102]]).sort_values("time"), (*year.flags, "--site", "roof")


@pytest.mark.topics
def test_the_notes_on_a_file_are_translated_and_its_load_is_stored_in_english(tilthouse):
    frame, flags = troubled_table()
    notes = tilthouse.load(frame, *flags, "--no-refresh", "--lang", "es").err
    assert "Nota: table.csv: Se tomó 'GHI' en W/m2, a juzgar por los valores" in notes
    assert "No se cargó 'GHI max': un extremo o una dispersión no es una media." in notes
    assert "Filas que repiten la hora de una fila anterior: 2." in notes
    assert "No indica la zona horaria" in notes
    assert "744 filas en roof" in notes
    assert tilthouse.value("select time_convention from loads") == "UTC, labelled at the start"


def test_a_dry_run_is_translated(tilthouse):
    frame, flags = troubled_table()
    printed = tilthouse.load(frame, *flags, "--dry-run", "--lang", "pt").out
    assert "roof (latitude 36,1; longitude -79,95)" in printed
    assert "744 linhas de 60 min" in printed
    assert "Não indica o fuso horário" in printed


def test_a_note_keeps_its_wording_on_its_way_from_a_worker():
    note = DataWarning.of(coded("doubtful_unit", "its values do not fit {unit}", unit=or_joined(["W/m2", "J/cm2"])))
    received = pickle.loads(pickle.dumps(note))
    assert (received.code, received.message) == ("doubtful_unit", "its values do not fit W/m2 or J/cm2")
    with speaking("es"):
        assert translated(received.message) == "sus valores no pueden estar en W/m2 o J/cm2"


def test_the_setting_chooses_the_language_and_the_flag_overrides_it(stations):
    stations.set("[display]\nlanguage = 'pt'")
    shown = stations("site", "show", "greensboro")
    assert "(36,10° N; 79,95° O)" in shown.out
    assert "desatualizados" not in shown.err
    assert "(36.10° N; 79.95° O)" in stations("site", "show", "greensboro", "--lang", "es-MX").out
    assert "Best fixed tilt   32°" in stations("site", "show", "greensboro", "--lang", "en").out


def test_an_unknown_language_is_refused_before_anything_is_loaded(tilthouse):
    frame, flags = troubled_table()
    assert "Choose en, es, pt" in tilthouse.load(frame, *flags, "--lang", "fr", code=2).err
    assert not tilthouse.folder.exists()


@pytest.mark.second_tier
def test_a_comparisons_table_is_translated_and_its_csv_is_not(run):
    table, text = run(*TILTS, "--lang", "es").out, run(*TILTS, "--lang", "es", "--format", "csv").out
    assert text == run(*TILTS, "--format", "csv").out
    energy_kwh = float(next(csv.DictReader(io.StringIO(text)))["energy_kwh"])
    assert f"{energy_kwh // 1000:.0f}.{energy_kwh % 1000:03.0f}" in table
    assert "10,5" in table
    assert "Una clave se omite donde no corresponde" in table


@pytest.mark.second_tier
@pytest.mark.topics("pv")
def test_a_comparison_gives_the_caveats_that_a_refresh_stores_of_a_chosen_plane(tilthouse):
    year = station("greensboro")
    tilthouse.set("[systems.roof]\nrated_kwp = 5\nobjective = 'energy'")
    days = pd.date_range("2021-01-01", periods=365)
    daily = pd.DataFrame({"date": days, "GHI (Wh/m2)": year.ghi.reshape(365, 24).sum(axis=1)})
    tilthouse.load(daily, *year.flags, "--site", "town")
    stored = tilthouse.value("select caveat from pv_optimum")
    assert stored.startswith("daily data shows neither true peaks")
    command = ("compare", "town", "--system", "roof", "--vary")
    assert f"On the chosen planes: {stored}." in tilthouse(*command, "objective=energy").out
    assert "Sobre los planos elegidos: los datos diarios" in tilthouse(*command, "rated_kwp=5", "--lang", "es").out

    rows = Warehouse(tilthouse.folder).compare("town", system="roof", vary={"objective": "energy,irradiation"})
    found = {row["objective"]: row for row in rows.iter_rows(named=True)}
    assert (found["energy"]["caveat"], found["irradiation"]["caveat"]) == (stored, None)
    expected = f"On the plane chosen for rank {found['energy']['rank']}: {stored}."
    assert expected in tilthouse(*command, "objective=energy,irradiation").out
