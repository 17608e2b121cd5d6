-- One row per file that lies in a watched folder and has been seen.
create table feed_files (
    feed varchar not null,
    file_name varchar not null, -- The file's path within the folder.
    signature varchar not null, -- Changes when the file, or what it is read with, does.
    hashes varchar[] not null, -- SHA-256 of what was last loaded from it: the file, or an archive's members.
    unsettled_utc timestamp, -- Since when it has been passed over for being written to; NULL once it is read.
    fault varchar -- Why it, or a member of it, was refused; NULL if it was not.
);
