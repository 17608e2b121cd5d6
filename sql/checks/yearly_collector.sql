-- The key is unique, and never NULL.
from grain_violations('yearly_collector', 'site, dataset, band, collector, year');

-- Its year is complete.
from yearly_collector anti join (from internal.years where is_complete) using (site, dataset, band, year);

-- Its collector has a best plane for the year.
from yearly_collector anti join (from collector_optimum where period = 'year') using (site, dataset, band, collector);
