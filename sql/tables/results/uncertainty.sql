-- One row per dataset and yearly quantity: how it varies from one complete year to another. This is the weather alone,
-- without the errors of sensors and models. With fewer than five complete years the figures are NULL.
create table uncertainty (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    quantity varchar not null, -- best_tilt (towards the equator), irradiation (on the whole record's best such plane), horizontal, collector_irradiation (on a collector's best plane), pv_yield or treatment_capacity (of the recommended design).
    name varchar, -- The collector, the PV system or the plant.
    unit varchar not null, -- Of the figures: deg, wh_m2_day, or for a year kwh or m3.
    year_count integer not null, -- Complete years behind the figures.
    first_year integer, -- The first of them.
    last_year integer, -- The last of them.
    p50 double, -- Exceeded in half of all years: the mean.
    p90 double, -- Exceeded in nine years of ten: the mean less 1.28 standard deviations. NULL for a tilt.
    p90_cautious double, -- The same, allowing for how few years the mean and deviation rest on (Student's prediction bound).
    standard_deviation double, -- Between the years.
    lowest double, -- The lowest year's.
    highest double, -- The highest year's.
    trend_pct_per_decade double, -- The least-squares trend, as a percentage of P50. NULL for a tilt, and with under eight years.
    recent_mean double, -- The mean of the later half of the years, ten at most.
    has_trend boolean, -- True when the trend is significant at 1 %, and recent_mean is over 2 % from P50.
    is_indicative boolean not null, -- True when the quantity itself is indicative, a sensor may have changed or drifted between the years, or their mean is over 3 % from the whole record's.
    indicative_reason varchar,
    missing_reason varchar, -- Why there is no result.
    indicative_reason_code varchar,
    missing_reason_code varchar
);
