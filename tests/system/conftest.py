from tests.support.browser import browser, visit  # noqa: F401
from tests.support.dask_cluster import dask  # noqa: F401
from tests.support.feeds import no_results, set_clock, url_feed  # noqa: F401
