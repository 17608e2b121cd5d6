from tests.support.feeds import no_results, set_clock, url_feed  # noqa: F401
