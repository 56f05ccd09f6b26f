import os
import shutil
import subprocess
import sys

from causev.core.runtime.compilation import cache_folder, compiling
from tests.support import ROOT

SCORES = """
import numpy as np
from causev import get_method

for x, noise in np.random.default_rng(0).pareto(3, (20, 2, 2000)):
    print(get_method("causev").infer(x, x + noise).score.hex())
"""


def test_the_lock_lies_beside_the_kernels(monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    assert cache_folder.__wrapped__() == ROOT / "causev/extremes/__pycache__"


def hand_on(folder):
    """Fill an empty cache with these kernels, so that the other tests need not compile again."""
    with compiling():
        if not any(cache_folder().glob("*.nbi")):
            for file in [*folder.rglob("*.nbc"), *folder.rglob("*.nbi")]:
                shutil.copy(file, cache_folder())


def test_scores_are_the_same_freshly_compiled_and_from_the_cache(tmp_path):
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", SCORES]
    compiled = subprocess.check_output(command, env=env, text=True).split()
    assert len(compiled) == 20
    assert list(tmp_path.rglob("*.nbc"))
    assert subprocess.check_output(command, env=env, text=True).split() == compiled
    hand_on(tmp_path)
