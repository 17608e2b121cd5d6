-- Of the loads into site $1 and dataset $2 that overlap the time from $3 to $4, or are of the file $5: whether the last
-- was of that file and gave the rows $6.
select sha256 = $5 and rows_hash = $6
from loads
where site = $1 and dataset = $2 and (first_utc < $4 and last_utc > $3 or sha256 = $5)
order by load_id desc
limit 1;
