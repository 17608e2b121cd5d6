-- One row per site, band and rule of thumb: the rule's yearly tilt, and what it loses against the true optimum.
create view tilt_rules as
with best as (
    select site, dataset, band, tilt_deg as optimum_tilt_deg from optimum_tilt where period = 'year'
)
select
    site, dataset, band, rule,
    tilt_deg, -- The rule's tilt towards the equator.
    optimum_tilt_deg, -- The best tilt towards the equator.
    loss_pct, is_in_range, note, note_code
from internal.rule_losses
join best using (site, dataset, band);
