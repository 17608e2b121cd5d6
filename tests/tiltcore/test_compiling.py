"""The cache of machine code, in processes that import a copy of the core."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tiltcore

pytestmark = pytest.mark.second_tier

KERNEL = """
from tiltcore.compiling import compiled
from tiltcore.constant import FACTOR

@compiled
def scaled(x):
    return FACTOR * x
"""
KERNEL_OF_A_CLASS = """
from tiltcore.compiling import compiled
from tiltcore.{module} import Factor

@compiled
def times(factor, x):
    return factor.size * x

def scaled(x):
    found = times(Factor(2), x)
    scaled.stats = times.stats
    return found
"""


@pytest.fixture
def core(tmp_path):
    copy = shutil.copytree(Path(tiltcore.__file__).parent, tmp_path / "tiltcore", ignore=lambda *_: ["__pycache__"])
    (copy / "kernel.py").write_text(KERNEL)
    (copy / "constant.py").write_text("FACTOR = 2")
    return copy


def result_and_cache_hits(core, **environment):
    code = "from tiltcore.kernel import scaled; print(scaled(10), len(scaled.stats.cache_hits))"
    environment = {**os.environ, "NUMBA_CACHE_DIR": "", **environment}
    printed = subprocess.check_output([sys.executable, "-B", "-c", code], cwd=core.parent, env=environment)
    return tuple(map(int, printed.split()))


def test_machine_code_is_kept_until_any_file_of_the_core_changes(core):
    assert result_and_cache_hits(core) == (20, 0)
    assert result_and_cache_hits(core) == (20, 1)
    (core / "constant.py").write_text("FACTOR = 3")
    assert result_and_cache_hits(core) == (30, 0)


def test_machine_code_for_a_class_that_has_since_moved_is_passed_over(core):
    (core / "kernel.py").write_text(KERNEL_OF_A_CLASS.format(module="constant"))
    (core / "constant.py").write_text("from typing import NamedTuple\nclass Factor(NamedTuple): size: int")
    assert result_and_cache_hits(core) == (20, 0)
    (core / "constant.py").rename(core / "moved.py")
    (core / "kernel.py").write_text(KERNEL_OF_A_CLASS.format(module="moved"))
    assert result_and_cache_hits(core) == (20, 0)


def test_it_runs_where_nothing_can_be_written(core):
    # A file in a folder's place stops even an administrator.
    (blocked := core / "__pycache__").touch()
    assert result_and_cache_hits(core, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == (20, 0)
