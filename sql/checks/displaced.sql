-- The key is unique, and never NULL.
from grain_violations('internal.displaced', 'load_id, variable, start_utc');

-- It lies in a span of its load.
from internal.displaced
anti join internal.load_spans as spans
    on spans.load_id = displaced.load_id and spans.variable = displaced.variable
    and start_s <= epoch(start_utc) and epoch(start_utc) < end_s;
