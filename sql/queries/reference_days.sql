-- A dataset's GHI on each whole day, to score sunshine against.
select
    date - date '1970-01-01' as day,
    sum(ghi_w_m2::double * duration_s) / 3600 as reference
from internal.steps
where site = $site and dataset = $dataset and band = 'broadband'
group by date having sum(day_share) >= $whole_day and reference is not null;
