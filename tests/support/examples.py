"""A small made-up file of each format, with the first row that it must give."""

import json
from datetime import datetime
from typing import NamedTuple


class Example(NamedTuple):
    text: str
    start_utc: datetime
    duration_s: int
    values: dict
    """Every stored variable of the first row."""
    at: tuple | None = None
    """Coordinates, where the file has none."""


def _power_json(values, standard, units):
    return json.dumps(
        {
            "geometry": {"coordinates": [30, -10, 900]},
            "properties": {"parameter": values},
            "header": {"fill_value": -99, "time_standard": standard},
            "parameters": {name: {"units": unit} for name, unit in zip(values, units, strict=True)},
        }
    )


_POWER_HEAD = """-BEGIN HEADER-
NASA/POWER Source Native Resolution {step} Data
Dates (month/day/year): 06/01/2020 through 06/02/2020 in LST
Location: Latitude  -10   Longitude 37.4
The value for missing source data that cannot be computed: -88
Parameter(s):
ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance ({unit})
ALLSKY_SFC_UVB        All Sky Surface UVB Irradiance (W/m^2)
AOD_55                Aerosol Optical Depth 55 (dimensionless)
-END HEADER-
"""
_AERONET_HEAD = "AERONET Version 3;\nNorth\nVersion 3: {product} Level 1.5\n{points},UNITS can be found at,,, x\n"
_AERONET_SITE = "Site_Latitude(Degrees),Site_Longitude(Degrees),Site_Elevation(m)"
_SURFRAD_ROW = (
    " 2020 153 6 1 19 {minute} 19.0 20.0 800.5 0 150 0 700 1 120 0" + " 1 0" * 11 + " 25 0 30 0 2 0 180 0 900 0\n"
)
_PVGIS_HEAD = "Latitude (decimal degrees):\t45.0\nLongitude (decimal degrees):\t8.0\nElevation (m):\t250\n"
_PVGIS_SERIES = (
    "Slope: {slope} deg.\ntime,Gb(i),Gd(i),Gr(i),T2m\n20200601:1110,600,150,0,21\n20200601:1210,610,140,0,22\n\n"
    "T2m: 2-m air temperature (degree Celsius)\nPVGIS (c) European Union, 2001-2025\n"
)
AOD_550_TO_500 = 1.1**1.3

EXAMPLES = {
    "NSRDB": Example(
        "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,Pressure Units\n"
        "NSRDB,1,-,40,-105,0,1600,-7,Pa\nYear,Month,Day,Hour,Minute,GHI,Clearsky GHI,AOD,Alpha,Ozone,Pressure\n"
        "2020,6,1,19,0,800,950,0.1,2,0.3,82000\n2020,6,1,19,30,810,940,0.1,2,0.3,82000\n",
        datetime(2020, 6, 1, 18, 45),
        1800,
        {
            "ghi_w_m2": 800,
            "ghi_clear_w_m2": 950,
            "aod500": 0.121,
            "angstrom_exponent": 2,
            "ozone_du": 300,
            "pressure_hpa": 820,
        },
    ),
    "SAM CSV": Example(
        "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation\nIWEC,1,Oslo,59.9,10.6,1,17\n"
        "Year,Month,Day,Hour,Beam,Diffuse,Tdry\n2020,6,1,11,500,200,15\n2020,6,1,12,510,190,16\n",
        datetime(2020, 6, 1, 10),
        3600,
        {"dni_w_m2": 500, "dhi_w_m2": 200, "temp_air_c": 15},
    ),
    "PVGIS typical year": Example(
        _PVGIS_HEAD + "Irradiance Time Offset (h): 0.25\nmonth,year\n6,2012\ntime(UTC),G(h),Gb(n),SP\n"
        "20120601:1100,700,-0.0,99000\n20120601:1200,710,5,99000\n",
        datetime(2001, 6, 1, 10, 45),
        3600,
        {"ghi_w_m2": 700, "dni_w_m2": 0, "pressure_hpa": 990},
    ),
    "PVGIS hourly series: flat": Example(
        _PVGIS_HEAD + _PVGIS_SERIES.format(slope=0),
        datetime(2020, 6, 1, 10, 40),
        3600,
        {"ghi_w_m2": 750, "dhi_w_m2": 150, "temp_air_c": 21},
    ),
    "PVGIS hourly series: tilted": Example(
        _PVGIS_HEAD + _PVGIS_SERIES.format(slope=30), datetime(2020, 6, 1, 10, 40), 3600, {"temp_air_c": 21}
    ),
    "PVGIS hourly series: JSON": Example(
        json.dumps(
            {
                "inputs": {
                    "location": {"latitude": 45, "longitude": 8},
                    "mounting_system": {"fixed": {"slope": {"value": 0}}},
                },
                "outputs": {"hourly": [{"time": "20200601:1110", "G(i)": 750}]},
            }
        ),
        datetime(2020, 6, 1, 10, 40),
        3600,
        {"ghi_w_m2": 750},
    ),
    "PVGIS monthly": Example(
        _PVGIS_HEAD + "year\t\tmonth\t\tH(h)_m\t\tH(i_opt)_m\n2020\t\tJun\t\t180\t\t190\n2020\t\tJul\t\t186\t\t195\n",
        datetime(2020, 5, 31, 23, 28),
        30 * 86_400,
        {"ghi_w_m2": 250},
    ),
    "NASA POWER: hourly": Example(
        _POWER_HEAD.format(step="Hourly", unit="MJ/hr") + "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_UVB,AOD_55\n"
        "2020,6,1,11,2.7,1.5,-88\n2020,6,1,14,2.1,1.2,0.2\n",
        datetime(2020, 6, 1, 9),
        3600,
        {"ghi_w_m2": 750, "uvb_w_m2": 1.5, "aod500": None},
    ),
    "NASA POWER: day of year": Example(
        _POWER_HEAD.format(step="Daily", unit="MJ/m^2/day")
        + "YEAR,DOY,ALLSKY_SFC_SW_DWN\n2020,153,17.28\n2020,154,18\n",
        datetime(2020, 5, 31, 21, 30, 24),
        86_400,
        {"ghi_w_m2": 200},
    ),
    "NASA POWER: climatology": Example(
        _POWER_HEAD.format(step="Climatology", unit="kW-hr/m^2/day").replace("37.4", "-37.5")
        + "PARAMETER,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN\n"
        + f"ALLSKY_SFC_SW_DWN{',6' * 13}\nAOD_55{',0.2' * 13}\n",
        datetime(2001, 1, 1, 2, 30),
        31 * 86_400,
        {"ghi_w_m2": 250, "aod500": 0.2 * AOD_550_TO_500},
    ),
    "NASA POWER: hourly JSON": Example(
        _power_json(
            {"ALLSKY_SFC_UVA": {"2020060110": 40, "2020060111": -99}, "PS": {"2020060110": 91}}, "UTC", ["W/m^2", "kPa"]
        ),
        datetime(2020, 6, 1, 10),
        3600,
        {"uva_w_m2": 40, "pressure_hpa": 910},
    ),
    "NASA POWER: monthly JSON": Example(
        _power_json({"PRECTOTCORR": {"202002": 2, "202003": 1, "202013": 1.5}}, "UTC", ["mm/day"]),
        datetime(2020, 2, 1),
        29 * 86_400,
        {"precipitation_mm": 58},
    ),
    "CAMS Radiation": Example(
        "# Latitude (positive North, ISO 19115): 50.0\n# Longitude (positive East, ISO 19115): 15.0\n"
        "# Time reference: Universal time (UT)\n"
        "# Observation period;Clear sky GHI;GHI;BHI;BNI;tcwv;AOD BC;AOD DU;alpha\n"
        "2020-06-01T11:00:00.0/2020-06-01T11:15:00.0;220;200;150;175;18;0.1;0.2;1\n",
        datetime(2020, 6, 1, 11),
        900,
        {
            "ghi_w_m2": 800,
            "ghi_clear_w_m2": 880,
            "dni_w_m2": 700,
            "precipitable_water_cm": 1.8,
            "aod500": 0.33,
            "angstrom_exponent": 1,
        },
    ),
    "CAMS McClear": Example(
        "# Latitude (positive North, ISO 19115): 50.0\n# Longitude (positive East, ISO 19115): 15.0\n"
        "# Time reference: True solar time (TST)\n# Observation period;TOA;Clear sky GHI\n"
        "2020-11-03T11:00:00.0/2020-11-03T12:00:00.0;580;400\n",
        datetime(2020, 11, 3, 9, 43, 33),
        3600,
        {"ghi_clear_w_m2": 400},
    ),
    "SoDa": Example(
        "# HelioClim-3 version 5 spectral data\n# Site latitude (positive means North);-18.5\n"
        "# Site longitude (positive means East);-70.3\n# Time reference (hour);UT\n# Columns:\n"
        "# UVA (Wh/m2);Irradiation over the period (-999 if no data)\n# UVB (J/cm2);Irradiation over the period\n"
        "# Date;Time;Global Horiz;Clear-Sky;Top of Atmosphere;UVA;UVB;Temperature\n"
        "2020-01-01;17:00;500;520;690;30;0.36;298.15\n2020-01-01;17:30;505;525;695;-999;0.36;298.15\n",
        datetime(2020, 1, 1, 16, 30),
        1800,
        {"ghi_w_m2": 1000, "ghi_clear_w_m2": 1040, "uva_w_m2": 60, "uvb_w_m2": 2, "temp_air_c": 25},
    ),
    "Open-Meteo": Example(
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n52.5,13.4,38,7200,Europe/Berlin\n\n"
        "time,shortwave_radiation (W/m²),direct_radiation (W/m²),global_tilted_irradiance (W/m²),"
        "wind_speed_10m (km/h)\n"
        "2020-06-01T13:00,700,500,800,18\n2020-06-01T14:00,690,480,790,18\n\n"
        "time,shortwave_radiation_sum (MJ/m²)\n2020-06-01,25\n",
        datetime(2020, 6, 1, 10),
        3600,
        {"ghi_w_m2": 700, "dhi_w_m2": 200, "wind_speed_m_s": 5},
    ),
    "Open-Meteo: daily JSON": Example(
        json.dumps(
            {
                "latitude": 52.5,
                "longitude": 13.4,
                "utc_offset_seconds": 7200,
                "daily_units": {"shortwave_radiation_sum": "MJ/m²", "sunshine_duration": "s"},
                "daily": {
                    "time": ["2020-06-01", "2020-06-02"],
                    "shortwave_radiation_sum": [21.6, None],
                    "sunshine_duration": [36_000, 0],
                },
            }
        ),
        datetime(2020, 5, 31, 22),
        86_400,
        {"ghi_w_m2": 250, "sunshine_h": 10},
    ),
    "Explorador Solar": Example(
        "NOMBRE DEL SITIO,S1\nLATITUD,-33.5\nLONGITUD,-70.6\nFecha/Hora,glb,dir,ghi,difh\n"
        "2010-01-01 13:00:00,990,900,1050,100\n2010-01-01 14:00:00,980,890,1020,100\n",
        datetime(2010, 1, 1, 16, 30),
        3600,
        {"ghi_w_m2": 1050, "dhi_w_m2": 100},
    ),
    "INMET: hourly": Example(
        "ESTACAO:;SAO LUIS\nLATITUDE:;-2,5\nLONGITUDE:;-44,2\n"
        "DATA (YYYY-MM-DD);HORA (UTC);RADIACAO GLOBAL (KJ/m²);TEMPERATURA DO AR - BULBO SECO, HORARIA (°C);\n"
        "2015-06-01;15:00;2700;-9999;\n2015-06-01;16:00;2610,5;30,1;\n",
        datetime(2015, 6, 1, 14),
        3600,
        {"ghi_w_m2": 750, "temp_air_c": None},
    ),
    "INMET: daily": Example(
        "Nome: MANAUS\nLatitude: -3.1\nLongitude: -60\n\n"
        "Data Medicao;INSOLACAO TOTAL, DIARIO(h);TEMPERATURA MAXIMA, DIARIA(°C);\n"
        "2015-06-01;,8;33;\n2015-06-02;null;32,5;\n",
        datetime(2015, 6, 1, 4),
        86_400,
        {"sunshine_h": 0.8},
    ),
    "IDEAM DHIME": Example(
        "CodigoEstacion,NombreEstacion,Latitud,Longitud,Etiqueta,DescripcionSerie,Fecha,Valor\n"
        "1,LA LOMA [1],9.6,-73.5,BSHG_TT_D,Brillo solar total diario,2020-06-01 00:00,7.5\n"
        "1,LA LOMA [1],9.6,-73.5,BSHG_TT_D,Brillo solar total diario,2020-06-02 00:00,3\n",
        datetime(2020, 6, 1, 4, 54),
        86_400,
        {"sunshine_h": 7.5},
    ),
    "IDEAM Aquarius": Example(
        "Timestamp (UTC-05:00),Value (Wh/m^2),Grade Code\n2020-06-01 12:00:00,800,50\n2020-06-01 13:00:00,810,50\n",
        datetime(2020, 6, 1, 16),
        3600,
        {"ghi_w_m2": 800},
        (4.6, -74),
    ),
    "SURFRAD": Example(
        " Table Mountain\n 40.13 105.24 1689 m version 1\n"
        + "".join(_SURFRAD_ROW.format(minute=minute) for minute in (3, 6)),
        datetime(2020, 6, 1, 19),
        180,
        {
            "ghi_w_m2": 800.5,
            "dhi_w_m2": 120,
            "temp_air_c": 25,
            "relative_humidity_pct": 30,
            "wind_speed_m_s": 2,
            "pressure_hpa": 900,
        },
    ),
    "MIDC": Example(
        "Year,DOY,PST,Global Horiz (tracker) [W/m^2],Global Horiz [W/m^2],Global UVE [W/m^2],Global UVA [W/m^2]\n"
        "2020,153,959,810,800,0.2,45\n2020,153,1000,811,-7999,0.2,45\n",
        datetime(2020, 6, 1, 17, 58),
        60,
        {"ghi_w_m2": 800, "uva_w_m2": 45},
        (36, -115),
    ),
    "Campbell TOA5": Example(
        '"TOA5","Roof","CR1000"\n"TIMESTAMP","RECORD","SlrkW_Avg","SlrMJ_Tot","SlrW_Max","AirTC_Avg"\n'
        '"TS","RN","kW/m^2","MJ/m^2","W/m^2","Deg C"\n"","","Avg","Tot","Max","Avg"\n'
        '"2020-06-01 12:10:00",0,0.8,0.48,900,"NAN"\n"2020-06-01 12:20:00",1,0.7,0.42,880,20\n',
        datetime(2020, 6, 1, 11),
        600,
        {"ghi_w_m2": 800, "temp_air_c": None},
        (48, 16),
    ),
    "DWD daily": Example(
        "STATIONS_ID;MESS_DATUM;FD_STRAHL;FG_STRAHL;SD_STRAHL;eor\n  7;20200601; -999;2160.00; 9.5;eor\n"
        "  7;20200605;800;900;0;eor\n",
        datetime(2020, 6, 1),
        86_400,
        {"ghi_w_m2": 250, "dhi_w_m2": None, "sunshine_h": 9.5},
        (49, 8),
    ),
    "KNMI daily": Example(
        "# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 235  4.781  52.928  1.20  De Kooy\n"
        "# STN,YYYYMMDD,   TG,   SQ,    Q,   RH\n  235,20200101,  -99,   -1,  216,   58\n",
        datetime(2020, 1, 1),
        86_400,
        {"ghi_w_m2": 25, "sunshine_h": 0, "temp_air_c": -9.9, "precipitation_mm": 5.8},
    ),
    "KNMI hourly": Example(
        "# STN,YYYYMMDD,   HH,   FH,    T,   SQ,    Q,   RH,    P,    U\n\n"
        "  260,20200601,   12,   35,  -99,    7,  180,   -1,10215,   60\n",
        datetime(2020, 6, 1, 11),
        3600,
        {"ghi_w_m2": 500, "sunshine_h": 0.7, "temp_air_c": -9.9, "precipitation_mm": 0}
        | {"wind_speed_m_s": 3.5, "relative_humidity_pct": 60},
        (52.1, 5.18),
    ),
    "ERA5": Example(
        "valid_time,t2m,ssrd,fdir,tp,u10,v10,sp,latitude,longitude\n"
        "2021-06-01 12:00:00,293.15,2.88e6,2160000.0,0.0015,3,-4,94000,40.5,356.25\n"
        "2021-06-01 15:00:00,294.15,2160000.0,1800000.0,-1.7e-18,1,1,94000,40.5,356.25\n",
        datetime(2021, 6, 1, 11),
        3600,
        {"ghi_w_m2": 800, "dhi_w_m2": 200, "temp_air_c": 20, "precipitation_mm": 1.5}
        | {"wind_speed_m_s": 5, "pressure_hpa": 940},
    ),
    "ERA5: monthly means": Example(
        "date,latitude,longitude,number,expver,ssrd,tp,u10,v10\n"
        "20210601,40.5,-3.75,0,0001,25920000,0.002,1,1\n20210701,40.5,-3.75,0,0001,27000000,0.001,1,1\n",
        datetime(2021, 6, 1),
        30 * 86_400,
        {"ghi_w_m2": 300, "precipitation_mm": 60},
    ),
    "SolarAnywhere": Example(
        '0,Mesa,NA,-7,33.4,-111.8,380,"Data Version: 3.6 / Type: Timeseries / LatLon Resolution: 0.010 / '
        'Time Resolution: 30 minutes / Averaging Method: End of Period"\n'
        "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,AmbientTemperature (deg C),WindSpeed 10m (m/s),"
        "WindSpeed 100m (m/s),Liquid Precipitation (kg/m2),Solid Precipitation (kg/m2),ObservationTime(GMT),"
        "AmbientTemperatureObservationType\n"
        "06/02/2021 12:00,900,35,2,6,0.5,0,06/02/2021 19:00,O\n",
        datetime(2021, 6, 2, 18, 30),
        1800,
        {"ghi_w_m2": 900, "temp_air_c": 35, "wind_speed_m_s": 2, "precipitation_mm": 0.5},
    ),
    "Solcast": Example(
        "air_temp,dni,ghi,ghi90,gti,precipitable_water,precipitation_rate,wind_speed_100m,period_end,period\n"
        "25,700,800,850,900,21,3,9,2021-01-05T12:30:00.0000000-04:00,PT30M\n",
        datetime(2021, 1, 5, 16),
        1800,
        {"ghi_w_m2": 800, "dni_w_m2": 700, "temp_air_c": 25, "precipitable_water_cm": 2.1, "precipitation_mm": 1.5},
        (-33.5, -70.6),
    ),
    "Solcast: older names": Example(
        "PeriodEnd,PeriodStart,Period,AirTemp,Ebh,Ghi,GtiFixedTilt,SurfacePressure\n"
        "2021-01-05T17:00:00Z,2021-01-05T16:00:00Z,PT60M,25,650,800,900,950\n",
        datetime(2021, 1, 5, 16),
        3600,
        {"ghi_w_m2": 800, "dhi_w_m2": 150, "temp_air_c": 25, "pressure_hpa": 950},
        (-33.5, -70.6),
    ),
    "Solcast: JSON": Example(
        json.dumps({"estimated_actuals": [{"ghi": 800, "period_end": "2021-01-05T16:05:00.000Z", "period": "PT5M"}]}),
        datetime(2021, 1, 5, 16),
        300,
        {"ghi_w_m2": 800},
        (-33.5, -70.6),
    ),
    "Daymet": Example(
        "Latitude: 0.0  Longitude: -90.0\nTile: 11388\nElevation: 279 meters\n\n"
        "year,yday,dayl (s),prcp (mm/day),srad (W/m^2),swe (kg/m^2),tmax (deg c),tmin (deg c),vp (Pa)\n"
        "2020.0,60.0,43200.0,4.0,400.0,0.0,27.0,18.0,720.0\n",
        datetime(2020, 2, 29, 6),
        86_400,
        {"ghi_w_m2": 200, "temp_air_c": 22.5, "precipitation_mm": 4},
    ),
    "AERONET: without a 500 nm channel": Example(
        _AERONET_HEAD.format(product="AOD", points="All Points")
        + "Date(dd:mm:yyyy),Time(hh:mm:ss),AOD_500nm,AOD_440nm,440-870_Angstrom_Exponent,AERONET_Site_Name,"
        f"{_AERONET_SITE}\n" + "01:06:2020,10:11:12,-999.,0.5,1,North,10,20,30\n",
        datetime(2020, 6, 1, 10, 11, 12),
        0,
        {"aod500": 0.44, "angstrom_exponent": 1},
    ),
    "AERONET: daily SDA": Example(
        _AERONET_HEAD.format(product="SDA Retrieval", points="Daily Averages")
        + "AERONET_Site,Date_(dd:mm:yyyy),Time_(hh:mm:ss),Total_AOD_500nm[tau_a],Fine_Mode_AOD_500nm[tau_f],"
        f"{_AERONET_SITE},\n" + "North,01:06:2020,12:00:00,0.3,0.2,10,20,30\n",
        datetime(2020, 6, 1),
        86_400,
        {"aod500": 0.3},
    ),
}
