-- The key is unique, and never NULL.
from grain_violations('regression_fits', 'fit');

-- Its errors and its count are those of its predictions, and its latitudes span theirs.
from regression_fits
left join (
    select
        fit, count(*) as points, min(latitude_deg) as lowest_deg, max(latitude_deg) as highest_deg,
        avg(predicted_tilt_deg - observed_tilt_deg) as bias_deg,
        sqrt(avg(pow(predicted_tilt_deg - observed_tilt_deg, 2))) as error_deg
    from regression_predictions
    group by fit
) using (fit)
where differs(site_count, points) or differs(mbe_deg, bias_deg) or differs(rmse_deg, error_deg)
    or exceeds(latitude_low_deg, lowest_deg) or exceeds(highest_deg, latitude_high_deg);

-- A fit that is not reliable says why.
from regression_fits where is_reliable != (unreliable_reason is null);
