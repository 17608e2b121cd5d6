-- The start of the first gap of a day or more, from $5 on, in what feed $1 has brought site $2 of product $3 in year
-- $4.
with spans as (
    select start_s, end_s, variable, $5::timestamp as first_utc
    from internal.load_spans
    semi join loads using (load_id)
    semi join (from internal.feed_marks where feed = $1 and site = $2 and product = $3 and year = $4)
        using (site, dataset, variable)
    where end_s > epoch($5::timestamp) and start_s < epoch(make_date($4::integer + 1, 1, 1))
),
reaches as (
    select start_s, coalesce(max(end_s) over earlier, epoch(first_utc)) as reach_s
    from spans
    window earlier as (partition by variable order by start_s rows between unbounded preceding and 1 preceding)
)
select epoch_ms(1000 * min(reach_s)::bigint) from reaches where start_s - reach_s >= 86400;
