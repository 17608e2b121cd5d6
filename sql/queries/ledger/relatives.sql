-- Whether site $1 has a load that one of the file $3, named $4, could supersede or revise; and whether any shares the
-- time from $5 to $6 in dataset $2. Most loads have neither, and need only be appended.
select
    count(*) filter (sha256 = $3 or file_name = $4 or history = 'untraced') > 0 as has_namesakes,
    count(*) filter (dataset = $2 and span_end_s > $5 and span_start_s < $6) > 0 as has_overlaps
from internal.ledger
where site = $1;
