"""The source of the release that benchmarks compare with. It needs a git clone."""

import compileall
import shutil
import subprocess
from pathlib import Path

RELEASE, ROOT = "8cdf994", Path(__file__).parents[2]


def unpack_release(scratch):
    """Both versions get their bytecode, as an installation has it, even where Python is told to write none."""
    subprocess.run(["git", "archive", "--output", scratch / "release.zip", RELEASE], cwd=ROOT, check=True)
    shutil.unpack_archive(scratch / "release.zip", scratch / "release")
    for package in (scratch / "release", *(ROOT / name for name in ("tilthouse", "jobs", "warehouse", "tiltcore"))):
        compileall.compile_dir(package, quiet=1)
    return scratch / "release"
