from tests.support.exports import assert_equal, results, run, source

__all__ = ["assert_equal", "results", "run", "source"]
