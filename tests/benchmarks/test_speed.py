import sys

from tests.support import needs, succeed, with_r


def test_the_speed_benchmark_has_a_row_for_each_method_and_the_baseline():
    done = succeed(sys.executable, "-m", "benchmarks.speed", "--rows", 428, "--budget", 0)
    names = {line.split("  ")[0] for line in done.stdout.splitlines()}
    assert {
        "plain",
        "causev",
        "resit",
        "scale-rule",
        "times as fast as plain",
        "peak MB",
        "ten times the days",
    } <= names


@with_r
@needs("tigramite")
def test_the_other_parts_give_ratios(downloads):
    words = "rivals", "consensus", "network", "river", "reading", "r", "--scale", 0.004
    lines = succeed(sys.executable, "-m", "benchmarks.speed", *words).stdout.splitlines()
    ratios = [float(line.split()[-1]) for line in lines if line and "Baseline" not in line]
    assert len(ratios) == 37
    assert min(ratios) > 0
