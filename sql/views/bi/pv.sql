-- One row per PV system of the table systems and month with a result. Its rating and its yearly range are in that table.
create view bi.pv as
select
    site, system,
    period, -- jan to dec.
    month, -- 1 to 12, to sort by.
    system_key, is_example, systems.is_headline,
    energy_kwh, -- The month's AC energy.
    self_consumed_kwh,
    value, -- What the energy earns and saves under the system's tariff. Sum it for one currency at a time.
    currency,
    pv_yield.is_indicative or inputs.is_indicative as is_indicative, -- True when the yield, or the irradiation behind it, is indicative.
    inputs.is_estimated
from bi.systems
join pv_yield using (site, dataset, system)
join (select * from internal.primary_inputs where band = 'broadband') as inputs using (site, dataset)
join bi.periods using (period);
