import sys

from tests.support import succeed


def test_the_speed_benchmark_has_a_row_for_each_method_and_the_baseline():
    done = succeed(sys.executable, "-m", "benchmarks.speed", "--rows", 428, "--budget", 0)
    names = {line.split("  ")[0] for line in done.stdout.splitlines()}
    assert {"plain", "causev", "resit", "scale-rule", "times as fast as plain", "peak MB"} <= names
