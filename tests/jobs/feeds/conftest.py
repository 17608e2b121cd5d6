from tests.support.feeds import no_results, set_clock  # noqa: F401
