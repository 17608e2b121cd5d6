-- The key is unique, and never NULL.
from grain_violations('internal.rule_losses', 'site, dataset, band, rule');

-- There is a yearly optimum to lose against.
from internal.rule_losses anti join (from default_optima where period = 'year') using (site, dataset, band);

-- A possible tilt loses between nothing and all, and a rule that does not hold says why.
from internal.rule_losses
where (loss_pct is not null) != (tilt_deg between 0 and 90) or loss_pct not between 0 and 100
    or is_in_range != (note is null);
