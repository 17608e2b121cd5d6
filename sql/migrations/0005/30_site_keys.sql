-- One row per site whose id was made from a code or name in a table of sites. It tells A+ from A- in a later table.
create table internal.site_keys (
    site varchar not null,
    imported_as varchar not null -- The code or name, as the table had it.
);
