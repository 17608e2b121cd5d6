-- The sites that have no load in force with other variables than those given.
from sites
anti join (from internal.ledger where status = 'active' and not list_has_all(?, variables)) using (site)
order by site
