-- One row per dataset, band, collector and complete year: that year on the collector's best plane of the whole record.
create table yearly_collector (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    collector varchar not null, -- The collector's name in tilthouse.toml.
    year integer not null, -- The solar year.
    irradiation_wh_m2_day double not null -- Mean daily irradiation under the horizon and the cover, over the width of a row.
);
