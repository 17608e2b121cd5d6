-- The rows of internal.tilt_curves. A bend at some tilt adds to every steeper tilt, once for each degree between them.
select
    site, dataset, band, month, azimuth_deg,
    list_transform(
        [[greatest(tilt - bent_at, 0)::double for bent_at in range(1, 90)] for tilt in range(91)],
        lambda degrees, place: (unit_wh_m2_day * (flat + slope * (place - 1) + list_dot_product(bends, degrees)))::float
    ) as irradiation_wh_m2_day
from (select * replace (bends::double[] as bends) from internal.curve_bends)
