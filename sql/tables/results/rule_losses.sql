-- One row per dataset with a whole year, band and rule of thumb.
create table internal.rule_losses (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    rule varchar not null, -- latitude, medeiros_martins, gomes, jacobson_jadhav, talebzadeh, kallioglu, or chile_eq26 to chile_eq28.
    tilt_deg double not null, -- The rule's tilt towards the equator.
    loss_pct double, -- Yearly irradiation lost at that tilt, as a percentage of the optimum's; NULL for a tilt outside 0 to 90.
    is_in_range boolean not null, -- False where the rule has no meaning or is not known to hold.
    note varchar, -- Why it does not hold here.
    note_code varchar
);
