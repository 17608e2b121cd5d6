-- The loads of file $1 at site $2 that a new reading into dataset $3, with the options $4, takes the place of.
from loads where sha256 = $1 and site = $2 and (
    dataset = $3
    or (options ->> 'dataset') is null and ($4::json ->> 'dataset') is null
    and coalesce(options ->> 'system', $4::json ->> 'system') is not distinct from ($4::json ->> 'system')
);
