-- The key is unique, and never NULL.
from grain_violations('internal.unestimated_sites', 'site');

-- Its site exists, and has no irradiation.
from internal.unestimated_sites where site not in (select site from sites) or site in (select site from result_inputs);
