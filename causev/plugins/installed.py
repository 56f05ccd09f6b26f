"""A second address for the packages installed beside ``causev``.

``benchmarks``, ``baselines`` and ``scenarios`` are common folder names, and a user's own folder
hides ours. ``causev.plugins.installed.scenarios`` reaches ours all the same, in any process. For
this, those packages import their own modules relatively.
"""

from pathlib import Path

__path__ = [str(Path(__file__).resolve().parents[2])]
