-- One row per site, analysis and verdict, reason or note that it stored: how to say that in another language.
create table internal.wordings (
    site varchar not null, -- Empty for an atlas, and for results over all sites.
    analysis varchar not null, -- The analysis that stored it, or the word atlas and an atlas's name.
    text varchar not null, -- The English, as other tables have it.
    code varchar not null, -- Its code. Those of several joined texts are separated by commas.
    wording varchar not null -- Its message and values, as JSON.
);
