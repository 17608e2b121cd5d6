-- One row per source of estimates and quantity: its errors at the stations, each estimated without itself, without
-- those within 5 km of it, and without those that repeat its values.
create table estimate_scores (
    source varchar not null, -- stations; atlas:NAME; or atlas:NAME+stations, for that atlas as stations correct it.
    quantity varchar not null, -- ghi_wh_m2_day, of the year; or monthly_ghi_wh_m2_day, of all months but those under a tenth of the year's mean.
    site_count integer not null, -- Stations scored. Those with sunshine hours alone count only where the others are not enough.
    bias_pct double not null, -- The mean of the errors, each as a percentage of the station's own value.
    rmse_pct double not null, -- Their root mean square.
    place_count integer not null, -- The stations, with those at one place or with the same values counted as one, as they are in the errors.
    is_enough boolean not null, -- True from ten places on. With fewer, the scores can only widen the default ranges.
    separation_km double -- The mean distance to the nearest station used, with 100 m of height counted as 5 km; NULL for an atlas alone.
);
