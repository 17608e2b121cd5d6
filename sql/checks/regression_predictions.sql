-- The key is unique, and never NULL.
from grain_violations('regression_predictions', 'fit, site');

-- Its fit exists, and so does its site unless it is a paper's.
from regression_predictions
left join regression_fits using (fit)
where origin is distinct from 'published' and (origin is null or site not in (select site from sites));

-- The prediction is the sum of the fit's terms.
select fit, site
from regression_predictions
left join regression_coefficients using (fit)
group by all
having differs(
    any_value(predicted_tilt_deg),
    sum(coefficient * pow(latitude_deg, latitude_power) * pow(horizontal_wh_m2_day, irradiation_power))
);

-- The relative error is that of the two tilts.
from regression_predictions where differs(relative_error_pct, -change_pct(predicted_tilt_deg, observed_tilt_deg));
