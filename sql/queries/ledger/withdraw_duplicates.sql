-- Repeated rows count while their load is in force, and no later version of the file covers them.
update internal.duplicates
set is_withdrawn = not exists (
    from internal.ledger as own
    where own.load_id = duplicates.load_id and own.status = 'active' and not exists (
        from internal.ledger as later
        where later.site = own.site and later.dataset = own.dataset and later.reading_id > own.reading_id
            and later.status = 'active' and later.blanks_replace and later.path_hash = own.path_hash
            and list_has_any(later.variables, own.variables)
            and later.span_start_s <= epoch(start_utc) and epoch(start_utc) < later.span_end_s
    )
)
where site = ? and dataset = ?;
