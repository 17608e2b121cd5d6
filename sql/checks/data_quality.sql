-- The key is unique, and never NULL.
from grain_violations('data_quality', 'site, dataset, year, month');

-- Its dataset exists.
from data_quality anti join internal.datasets using (site, dataset);

-- Coverage is a percentage, and no flag counts more rows than the month has.
from data_quality
where coverage_pct not between 0 and 100
    or greatest(impossible_count, stuck_count, night_offset_count, inconsistent_count, implausible_diffuse_count)
        > row_count;

-- Negative values at night are among the night's offsets.
from data_quality where negative_night_count > night_offset_count;

-- Every repeated row is counted once.
from (select site, dataset, sum(duplicate_count) as counted from data_quality group by all)
left join (select site, dataset, count(*) as repeated from internal.duplicates where is_withdrawn is not true group by all)
    using (site, dataset)
where counted != coalesce(repeated, 0);

-- Nor does a flag of UV count more rows than the month has.
from data_quality
where greatest(uv_impossible_count, uv_stuck_count, uv_night_offset_count, uvb_implausible_count) > row_count;
