"""UV's wavebands, atmosphere, albedo, sensors and checks, against TUV-x and measurements.

The figures of TUV-x are from musica 0.17.2 in its v5.4 configuration: global horizontal irradiance at sea level, with
an albedo of 0.05 and Tilthouse's default aerosol.
"""

import numpy as np
import pandas as pd
import pytest

from jobs.calibration.pilot_file import read_runs
from tests.support.in_memory import compute, load, station_load
from tests.support.stations import made_up, station
from tiltcore import uv
from tiltcore.clearsky.tabulated import clear_sky
from tiltcore.clearsky.wavebands import RADIOMETER_NM, UV_NM, UVB_NM, clear_ratios

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
GREENSBORO = station("greensboro")
ZENITHS_DEG = [0, 30, 50, 60, 70, 75, 80, 85]
TUVX_UV_W_M2 = [66.79, 55.24, 36.92, 26.08, 15.37, 10.51, 6.30, 2.96]
TUVX_HAZY_UV_W_M2 = [54.49, 43.84, 27.80, 19.00, 10.96, 7.52, 4.58, 2.17]  # an optical depth of 0.8
TUVX_SHARES = {  # of UV, by waveband and ozone
    (UVB_NM, 250): [0.03679, 0.03244, 0.02448, 0.01899, 0.01274, 0.00953, 0.00646, 0.00400],
    (UVB_NM, 300): [0.03190, 0.02778, 0.02036, 0.01533, 0.00979, 0.00705, 0.00457, 0.00279],
    (UVB_NM, 400): [0.02463, 0.02095, 0.01451, 0.01033, 0.00600, 0.00404, 0.00244, 0.00149],
    (RADIOMETER_NM, 300): [0.7907, 0.7876, 0.7810, 0.7759, 0.7699, 0.7674, 0.7661, 0.7640],
    ((350, 450), 300): [1.809, 1.841, 1.908, 1.962, 2.029, 2.057, 2.065, 2.057],
}
UVB_RULE = "[sodis.uvb]\nwaveband_nm = [280, 315]\ndose_wh_m2 = 5\n"


def tuvx_share(sun, waveband_nm=UVB_NM, ozone_du=300):
    return np.interp(sun.zenith_deg, ZENITHS_DEG, TUVX_SHARES[waveband_nm, ozone_du])


def by_period(results, query, column):
    return {row["period"]: row[column] for row in results.rows(query)}


def greensboro_with(**columns):
    return GREENSBORO.frame().assign(**{f"{name} (W/m2)": values for name, values in columns.items()})


def air(site, **columns):
    days = pd.DataFrame({"date": pd.date_range("2021", periods=365), **columns})
    return load(days, station(site).place, site=site, dataset="air")


@pytest.mark.parametrize(("waveband_nm", "ozone_du"), TUVX_SHARES)
def test_shares_of_uv_follow_tuvx(waveband_nm, ozone_du):
    sun = GREENSBORO.sun[GREENSBORO.sun.zenith_deg < 70]
    atmosphere = uv.REFERENCE_ATMOSPHERE._replace(ozone_du=ozone_du)
    ours = clear_ratios(waveband_nm, UV_NM, sun, np.zeros(len(sun.zenith_deg), int), [atmosphere]).ghi
    np.testing.assert_allclose(
        ours, tuvx_share(sun, waveband_nm, ozone_du), rtol=0.12 if waveband_nm == UVB_NM else 0.05
    )


@pytest.mark.parametrize("ozone_du", [300, 400])
def test_uvb_and_its_dose_follow_the_sun_and_ozone_at_sand_point(ozone_du):
    year = station("sand_point")
    loads = station_load("sand_point"), air("sand_point", **{"Total ozone (DU)": ozone_du})
    results = compute(["sodis"], *loads, settings=UVB_RULE)
    uvb, total = (by_period(results, "from resource_monthly", f"{band}_wh_m2_day") for band in ("uvb", "uv"))
    dose = by_period(
        results, "from sodis_feasibility where (parameters, plane) = ('uvb', 'horizontal')", "dose_wh_m2_day"
    )
    for period, month, tolerance in (("jun", 6, 0.1), ("dec", 12, 0.4)):
        weights = year.ghi * (year.solar_time.month == month)
        expected = np.average(tuvx_share(year.sun, UVB_NM, ozone_du), weights=weights)
        assert uvb[period] / total[period] == pytest.approx(expected, rel=tolerance)
        assert dose[period] == pytest.approx(uvb[period], rel=0.001)


def test_a_tilt_gains_less_uvb_than_uv_and_more_blue():
    rules = UVB_RULE + "[sodis.uv]\nwaveband_nm = [280, 400]\ndose_wh_m2 = 5\n"
    results = compute(["sodis"], station_load("greensboro"), settings=rules)
    gains = results.value("""
        select list(parameters order by gain) from (
            select parameters, max(dose_wh_m2_day) filter (plane = 'optimum')
                / max(dose_wh_m2_day) filter (plane = 'horizontal') as gain
            from sodis_feasibility where period = 'dec' group by parameters
        )
    """)
    assert gains == ["uvb", "uv", "e_coli"]


@pytest.mark.parametrize("beside", [{}, {"UV": 0.05}, {"UVA": 0.05}])
@pytest.mark.parametrize("rule", ["h", "D"])
def test_supplied_uvb_is_the_dose(beside, rule):
    ghi = pd.Series(GREENSBORO.ghi, pd.date_range("2021", periods=8760, freq="h")).resample(rule).mean()
    columns = {f"{name} (W/m2)": share * ghi for name, share in {"GHI": 1, "UVB": 0.0006, **beside}.items()}
    given = load(pd.DataFrame(columns).rename_axis("date").reset_index(), GREENSBORO.place)
    results = compute(["sodis"], given, settings=UVB_RULE)
    dose = by_period(
        results, "from sodis_feasibility where (parameters, plane) = ('uvb', 'horizontal')", "dose_wh_m2_day"
    )
    for period, month in (("jun", 6), ("dec", 12)):
        assert dose[period] == pytest.approx(0.0006 * 24 * ghi[ghi.index.month == month].mean(), rel=0.01)


def clear_uv(atmosphere):
    """The modelled UV of ten clear days in that atmosphere, the clear sky's own, and their sun."""
    days = made_up(25.8, 0, days=10)
    sun, month = days.sun, np.zeros(len(days.ghi), int)
    clear, day = clear_sky(sun, month, [atmosphere]), days.solar_time.day_of_year.to_numpy()
    return uv.from_ghi(clear.ghi, np.full(len(day), 3600.0), day, sun, month, [atmosphere]), sun


def test_haze_takes_about_as_much_uv_as_in_tuvx():
    (clean, sun), (hazy, _) = (clear_uv(uv.REFERENCE_ATMOSPHERE._replace(aod500=depth)) for depth in (0.1, 0.8))
    in_clean, in_haze = (
        np.interp(sun.zenith_deg, ZENITHS_DEG, row, right=0) for row in (TUVX_UV_W_M2, TUVX_HAZY_UV_W_M2)
    )
    assert hazy.sum() / clean.sum() == pytest.approx(in_haze.sum() / in_clean.sum(), abs=0.05)


def test_aerosol_ozone_and_altitude_change_the_uv_of_one_ghi():
    def total(*more, **facts):
        results = compute(["uv"], station_load("miami"), *more, **facts)
        return results.value("select uv_wh_m2_day from resource_monthly where period = 'year'")

    usual = total()
    assert 0.8 < total(air("miami", AOD500=0.8)) / usual < 0.9
    # TUV-x loses 1.3 to 1.5 % of UV, of which GHI shows a quarter.
    assert total(air("miami", **{"Total ozone (DU)": 400})) / usual == pytest.approx(0.99, abs=0.005)
    assert 1.04 < total(altitude_m=3000) / usual < 1.1


def test_a_white_roof_leaves_uv_alone_and_a_uv_albedo_counts_by_month():
    def optima(**facts):
        results = compute(["uv orientation"], station_load("greensboro"), **facts)
        return {row["period"]: row for row in results.rows("from optimum_tilt where band = 'uv'")}

    usual, snowy = optima(), optima(uv_albedo=[0.7] + [0.05] * 11)
    assert optima(albedo=[0.6] * 12) == usual
    assert snowy["jan"]["tilt_deg"] > usual["jan"]["tilt_deg"] + 10
    assert snowy["feb"] == usual["feb"]


@pytest.mark.second_tier
def test_a_sites_uv_albedo_is_set_imported_and_unset(tilthouse, tmp_path):
    tilthouse("site", "set", "roof", "--lat", 36, "--lon", -80, "--uv-albedo", 0.1)
    assert tilthouse.row("select albedo, uv_albedo from sites") == {"albedo": None, "uv_albedo": [0.1] * 12}
    assert "UV albedo must be" in tilthouse("site", "set", "roof", "--uv-albedo", 5, code=2).err
    (tmp_path / "sites.csv").write_text("site,lat,lon,albedo,UV albedo\nroof,36,-80,0.6,0.2\n")
    tilthouse("site", "import", tmp_path / "sites.csv")
    assert tilthouse.row("select albedo, uv_albedo from sites") == {"albedo": [0.6] * 12, "uv_albedo": [0.2] * 12}
    tilthouse("site", "set", "roof", "--uv-albedo", "default")
    assert tilthouse.value("select uv_albedo from sites") is None


@pytest.mark.parametrize("header", ["UV 295-385 nm", "TUVR", "uv_295_385"])
def test_a_radiometer_for_295_to_385_nm_is_converted(header):
    true_w_m2 = 0.055 * GREENSBORO.ghi
    frame = greensboro_with(**{header: true_w_m2 * tuvx_share(GREENSBORO.sun, RADIOMETER_NM)})
    year = compute(["uv"], load(frame, GREENSBORO.place)).row("from resource_monthly where period = 'year'")
    assert year["uv_source"] == "scaled_295_385"
    assert year["uv_wh_m2_day"] == pytest.approx(true_w_m2.sum() / 365, rel=0.04)


def test_a_pilots_radiometer_is_converted(tmp_path):
    header = "time_min,toc_mg_l,UV 295-385 nm (W/m2),temp_c,lit_area_m2,volume_l,peroxide_mmol_l,iron_mmol_l"
    rows = [f"{20 * at},{100 - 10 * at},31,25,3,40,20,0.3" for at in range(6)]
    (tmp_path / "pilot.csv").write_text("\n".join([header, *rows]))
    (run,) = read_runs(tmp_path / "pilot.csv").values()
    assert run.uv_w_m2 == pytest.approx(31 / TUVX_SHARES[RADIOMETER_NM, 300][2], rel=0.03)


def test_faults_of_uv_are_counted_and_warned_of():
    uva, hour = 0.05 * GREENSBORO.ghi, np.arange(8760)
    uvb, noon = 0.02 * uva, GREENSBORO.solar_time.hour == 12
    in_month = [GREENSBORO.solar_time.month == month for month in range(13)]
    uva = np.select(
        [in_month[3] & noon, in_month[4], in_month[5] & (GREENSBORO.solar_time.hour == 0)], [150, 0, 3], uva
    )
    uvb = np.select([in_month[4], in_month[6] & noon], [0, uva], uvb)
    frame = greensboro_with(UVA=np.where(hour < 7900, uva, np.nan), UVB=uvb)
    results = compute(["data_quality"], load(frame, GREENSBORO.place))
    months = {row["month"]: row for row in results.rows("from data_quality where row_count > 100")}
    assert (months[2]["uv_coverage_pct"], months[4]["uv_coverage_pct"], months[12]["uv_coverage_pct"]) == (100, 0, 0)
    assert (months[3]["uv_impossible_count"], months[3]["impossible_count"]) == (31, 0)
    assert months[4]["uv_stuck_count"] == (in_month[4] & GREENSBORO.sun.is_up).sum()
    assert (months[5]["uv_night_offset_count"], months[6]["uvb_implausible_count"]) == (31, 30)
    assert "UV stuck or dark by day" in results.warnings()


def test_faults_of_daily_uv_are_counted():
    days = pd.DataFrame({"date": pd.date_range("2021", periods=365), "UV (W/m2)": 5 + np.arange(365) % 3})
    days.loc[[3, 4, 40], "UV (W/m2)"] = [60, 70, 0]
    results = compute(["data_quality"], load(days, GREENSBORO.place))
    counts = results.value("select list([uv_impossible_count, uv_stuck_count] order by month) from data_quality")
    assert counts == [[2, 0], [0, 1]] + [[0, 0]] * 10


def test_daily_uva_at_las_vegas_from_2007_to_2011(samples):
    hours = pd.read_csv(samples / "validation" / "unlv_hourly_2006_2018.csv.gz", parse_dates=["time_pst"])
    hours = hours[hours["time_pst"].dt.year.between(2007, 2011)]
    given = pd.DataFrame({"start (UTC)": hours["time_pst"] + pd.Timedelta(hours=8), "GHI (W/m2)": hours["ghi_w_m2"]})
    results = compute(["resource_daily"], load(given, (36.06, -115.08, 615)))
    modelled = pd.DataFrame(results.rows("select date, uva_wh_m2_day from resource_daily")).set_index("date")
    both = hours.dropna(subset=["ghi_w_m2", "uva_w_m2"])
    measured = both["uva_w_m2"].clip(0).groupby(both["time_pst"].dt.date).agg(["sum", "count"]).query("count == 24")
    days = measured.join(modelled).dropna()
    errors = (days["uva_wh_m2_day"] - days["sum"]) / days["sum"].mean()
    assert len(days) > 1700
    assert np.sqrt((errors**2).mean()) < 0.035
