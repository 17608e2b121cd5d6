-- The file cannot know that tilthouse.toml was edited. This view hides its site_summary from one connection.
create or replace temp view site_summary as
select * replace (
    is_stale or {is_out_of_date} as is_stale,
    case when {is_out_of_date} then {reason} else stale_reason end as stale_reason,
    case when {is_out_of_date} then 'out_of_date' else stale_reason_code end as stale_reason_code
)
from warehouse.main.site_summary
