from tests.support.exports import assert_equal, results, run, source
from tests.support.star import star, star_folder

__all__ = ["assert_equal", "results", "run", "source", "star", "star_folder"]
