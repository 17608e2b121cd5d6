"""Sunshine hours: the models, their scores, and the irradiation derived from them."""

import numpy as np
import pandas as pd
import pytest

from tiltcore import sunshine

pytestmark = [pytest.mark.one_writer, pytest.mark.topics("sunshine")]
MJ = 1e6 / 3600


def clearness(model, latitude_deg, fraction):
    return sunshine.clearness(np.array(fraction), sunshine.coefficients(latitude_deg)[model])


def test_the_worked_examples_of_fao_56():
    extraterrestrial, length_h = sunshine.extraterrestrial(-20, np.array(246))  # examples 8 and 9
    assert (round(extraterrestrial / MJ, 1), round(length_h, 1)) == (32.2, 11.7)
    extraterrestrial, length_h = sunshine.extraterrestrial(-22.9, np.array(135))  # example 10
    assert (round(extraterrestrial / MJ, 1), round(length_h, 1)) == (25.1, 10.9)
    assert extraterrestrial / MJ * clearness("angstrom_prescott", -22.9, 7.1 / length_h) == pytest.approx(
        14.5, abs=0.05
    )


def test_the_models_check_values():
    assert [clearness(model, 10, 0.6) for model in sunshine.MODELS] == pytest.approx(
        [0.55, 0.518, 0.536, 0.598, 0.561], abs=5e-4
    )
    assert [clearness("dogniaux_lemoine", latitude, 0.4) for latitude in (45, -45)] == pytest.approx(
        [0.449] * 2, abs=5e-4
    )
    assert "glover_mcculloch" not in sunshine.coefficients(-61)


def test_the_fitted_line_is_never_scored_on_its_own_data():
    fraction, fold = np.tile([0.2, 0.8], 3), np.repeat(np.arange(3), 2)
    observed = 0.2 + 0.5 * fraction + 0.1 * (fold == 2)
    assert sunshine.held_out_clearness(fraction, observed, fold)[4:] == pytest.approx([0.3, 0.6])


def days(latitude_deg, line=(0.16, 0.87, -0.61, 0.34), first="2019-01-01", count=365):
    """Sunshine, and the radiation that a known model makes of it."""
    dates = pd.date_range(first, periods=count)
    extraterrestrial, length_h = sunshine.extraterrestrial(latitude_deg, dates.day_of_year.to_numpy())
    fraction = np.random.default_rng(1).uniform(size=count)
    ghi = extraterrestrial * np.polyval(line[::-1], fraction)
    return pd.DataFrame(
        {"date": dates.strftime("%Y-%m-%d"), "sunshine (h)": fraction * length_h, "GHI (Wh/m2)": ghi}
    ).round(3)


def at(site, latitude_deg, longitude_deg=10):
    return "--site", site, "--lat", latitude_deg, "--lon", longitude_deg


@pytest.mark.second_tier
@pytest.mark.topics("disinfection", "sunshine")
def test_disinfection_from_sunshine_is_judged_at_the_low_end(tilthouse):
    year = days(25)
    tilthouse.load(year.iloc[:, :2], *at("lone", 25))
    tilthouse.load(year.iloc[:200, :2], *at("part", 25, 40), name="part.csv")
    tilthouse.load(year.iloc[:, ::2], *at("measured", 25, 70), name="measured.csv")
    query = "from sodis_feasibility where plane = 'horizontal' and site = ? order by period"
    lone, part, measured = (pd.DataFrame(tilthouse.rows(query, site)) for site in ("lone", "part", "measured"))

    # All have the same sunlight. The budget's parts for sunshine and for the UV model alone give a low end of 87 %.
    assert (lone["dose_wh_m2_day"] / measured["dose_wh_m2_day"]).between(0.8, 0.87).all()
    both = part.merge(measured, on="period")
    assert 0 < len(both) < 12
    assert (both["dose_wh_m2_day_x"] / both["dose_wh_m2_day_y"]).between(0.75, 0.87).all()
    is_unsure = lone["central_days_needed"].notna() & lone["days_needed"].isna()
    assert is_unsure.any()
    assert lone["verdict"].str.startswith("unsure").equals(is_unsure)
    assert lone["warning"].str.contains("low end").all()
    assert measured["warning"].isna().all()
    tilthouse("report", "--topic", "disinfection")
    assert "only sunshine hours are estimates" in next(tilthouse.folder.rglob("index.html")).read_text(encoding="utf-8")


def test_sunshine_alone_gives_labelled_irradiation_by_its_groups_best_model(tilthouse):
    def model():
        return tilthouse.value("select model from sunshine_pairs where site = 'lone'")

    out = tilthouse.load(days(40).iloc[:, :2], *at("lone", 40)).out
    assert "derived by the model bahel" in out
    summary = tilthouse.row("from site_summary")
    assert (summary["dataset"], summary["light_source"]) == ("table_daily_from_sunshine", "sunshine")
    assert summary["ghi_wh_m2_day"] == pytest.approx(days(40)["GHI (Wh/m2)"].mean(), rel=1e-4)
    assert tilthouse.value(
        "select ghi_wh_m2_day from sunshine_estimates where model = 'bahel' and period = 'year'"
    ) == pytest.approx(summary["ghi_wh_m2_day"], rel=1e-4)
    assert tilthouse.value("select origin from datasets where derived_from = 'table_daily'") == "derived"
    assert tilthouse.value("select bool_and(is_indicative) from result_inputs")

    tilthouse.load(days(45, line=(0.23, 0.48)), *at("both", 45), name="both.csv")
    assert model() == "page"
    assert tilthouse.value("select ghi_wh_m2_day from site_summary where site = 'lone'") == pytest.approx(
        days(40, line=(0.23, 0.48))["GHI (Wh/m2)"].mean(), rel=1e-4
    )
    assert tilthouse.value("select count(*) from datasets where site = 'both'") == 1
    assert "up to date" in tilthouse("refresh").out
    tilthouse("site", "set", "both", "--group", "other")
    assert model() == "bahel"
    tilthouse("status", "--check")

    assert (
        "would be made again"
        in tilthouse("site", "remove", "lone", "--dataset", "table_daily_from_sunshine", code=1).err
    )
    assert (
        "is derived" in tilthouse.load(days(40), "--site", "lone", "--dataset", "table_daily_from_sunshine", code=1).err
    )
    tilthouse("site", "remove", "lone", "--dataset", "table_daily")
    assert not tilthouse.rows("from radiation where site = 'lone'")


@pytest.mark.second_tier
def test_a_neighbours_radiation_scores_the_models_and_a_far_one_does_not(tilthouse):
    known = days(40, line=(0.2, 0.6), count=200)
    tilthouse.load(known.iloc[:, [0, 2]], *at("pyranometer", 40.02), "--no-refresh", name="ghi.csv")
    tilthouse.load(known.iloc[:, :2], *at("recorder", 40))
    scores = {row["model"]: row for row in tilthouse.rows("from sunshine_scores")}
    fitted, page = scores["angstrom_prescott_fitted"], scores["page"]
    assert (fitted["rank"], fitted["reference_site"], fitted["sample_count"]) == (1, "pyranometer", 200)
    assert (fitted["a"], fitted["b"], fitted["distance_km"]) == pytest.approx((0.2, 0.6, 2.224), abs=1e-3)
    estimated, measured = (days(40, line=line, count=200)["GHI (Wh/m2)"] for line in ((0.23, 0.48), (0.2, 0.6)))
    error, r = estimated - measured, estimated.corr(measured)
    expected = (r, r**2, error.mean(), (error**2).mean(), (error**2).mean() ** 0.5)
    assert [page[name] for name in ("r", "r2", "mbe_wh_m2_day", "mse_wh2_m4_day2", "rmse_wh_m2_day")] == pytest.approx(
        expected, rel=1e-3
    )
    tilthouse("site", "set", "pyranometer", "--lat", 40.03)
    assert not tilthouse.rows("from sunshine_scores")
    assert tilthouse.row("select is_paired, reference_site from sunshine_pairs") == {
        "is_paired": False,
        "reference_site": "pyranometer",
    }


@pytest.mark.second_tier
def test_hourly_sunshine_and_impossible_days(tilthouse):
    hours = pd.date_range("2019-03-01", "2019-03-31 23:00", freq="h")
    frame = pd.DataFrame(
        {"start (UTC)": hours, "sunshine (min)": np.where((hours.hour > 8) & (hours.hour < 15), 50, 0)}
    )
    tilthouse.load(frame[(hours.day != 9) | (hours.hour != 11)], *at("hourly", 40, 0))
    assert tilthouse.value("select day_count from sunshine_pairs") == 30
    assert tilthouse.value("select distinct sunshine_h_day from sunshine_estimates") == pytest.approx(5, rel=0.003)
    wrong = days(40, count=60).iloc[:, :2]
    wrong.iloc[:3, 1] = 15
    assert "3 days with impossible sunshine" in tilthouse.load(wrong, *at("wrong", 40), name="wrong.csv").err
    assert tilthouse.value("select count(*) from radiation where site = 'wrong' and ghi_w_m2 > 0") == 57


@pytest.mark.topics("water", "sunshine")
@pytest.mark.second_tier
def test_the_model_can_be_chosen_or_switched_off(tilthouse):
    tilthouse.set('[sunshine]\nmodel = "angstrom_prescott"\nangstrom_a = 0.2\nangstrom_b = 0.6')
    tilthouse.load(days(75).iloc[:, :2], *at("arctic", 75))
    assert tilthouse.value("select ghi_wh_m2_day from site_summary") == pytest.approx(
        days(75, line=(0.2, 0.6))["GHI (Wh/m2)"].mean(), rel=1e-3
    )
    assert tilthouse.rows("from treatment_design")
    tilthouse.set('[sunshine]\nmodel = "none"')
    tilthouse("refresh")
    assert tilthouse.value("select dataset from datasets") == "table_daily"
    assert not tilthouse.rows("from treatment_design")


def test_mannheim(tilthouse, samples):
    tilthouse("ingest", samples / "sunshine_dwd", *at("mannheim", 49.5063, 8.5584))
    fitted = tilthouse.row("from sunshine_scores where model = 'angstrom_prescott_fitted'")
    assert (fitted["a"], fitted["b"], fitted["sample_count"]) == pytest.approx((0.1953, 0.5666, 13_568), abs=2e-4)


@pytest.mark.topics("water", "sunshine")
def test_ideams_stations_go_from_sunshine_to_every_result(tilthouse, samples):
    tilthouse.set('[sunshine]\nmodel = "page"')
    out = tilthouse("ingest", samples / "ideam_atlas" / "radiacion_brillo_solar.csv").out
    answers = "tilt_deg >= 0 and reactor_m3 > 0 and sodis_two_day_month_count >= 0 and light_source = 'sunshine'"
    assert tilthouse.value(f"select count(*) from site_summary where {answers}") == 32
    assert "universidad_del_valle" in out  # its December is blank in the table
    assert tilthouse.value("select missing_reason from site_summary where tilt_deg is null") == "dec has no data"


def test_ideams_stations_are_scored_against_their_neighbours(tilthouse, samples):
    tilthouse.set('[sunshine]\nmodel = "none"')  # scores need no derived datasets
    tilthouse("ingest", samples / "ideam_atlas" / "radiacion_brillo_solar.csv", "--no-refresh")
    # Of the 167 radiation stations only those within about 4 km of these are loaded, which keeps the test short.
    recorders, measured = (
        pd.read_csv(samples / "ideam_atlas" / name) for name in ("radiacion_brillo_solar.csv", "radiation_data.csv")
    )
    apart_km = 111.2 * np.hypot(
        *(measured[[axis]].to_numpy() - recorders[axis].to_numpy() for axis in ("Latitud", "Longitud"))
    )
    err = tilthouse.load(measured[apart_km.min(axis=1) < 4.2], name="radiation_data.csv").err
    unpaired = tilthouse.rows("select name, site from sunshine_pairs join sites using (site) where not is_paired")
    assert {row["name"] for row in unpaired} == set(recorders["Estacion"][apart_km.min(axis=0) > 3])
    assert unpaired
    assert all(row["site"] in err for row in unpaired)
    assert tilthouse.value("select distinct site_count from sunshine_ranking") == 20
