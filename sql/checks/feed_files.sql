-- The key is unique, and never NULL.
from grain_violations('feed_files', 'feed, file_name');
