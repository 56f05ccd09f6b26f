import numpy as np
import pandas as pd
import pytest

from benchmarks import load_run
from causev import InputError
from tests.support import small_run, write

METHODS = """
import zlib
import numpy as np

def noise(x, y, k=0):
    coin = zlib.crc32(np.sort(x + y).tobytes() + str(k).encode())
    coin = np.random.default_rng(coin).choice([-1, 1])
    return coin * np.sign(y.max() - x.max())

def wider(x, y, sign=1, size=1):
    return sign * size * (y.max() - x.max())
"""


@pytest.fixture(autouse=True)
def _methods():
    write("mine.py", METHODS)


def tuned(name, tune_on, **grid):
    return {"name": f"mine.py:{name}", "tune_on": tune_on, **grid}


def test_each_option_that_varies_is_a_column():
    run = small_run(methods=[{"name": "mine.py:wider", "sign": [1, -1], "size": [1, 2]}, "igci"])
    for table in run.results, run.summary, run.leaderboard:
        rows = table.set_index(table["method"].astype(str))
        assert (rows.loc[["wider[sign=-1,size=2]"], ["sign", "option_size"]] == [-1, 2]).all(
            axis=None
        )
        assert rows.loc[["igci"], "sign"].isna().all()
    assert "reference" not in run.results


def test_noise_that_is_tuned_over_fifty_settings_stays_at_chance():
    run = small_run(
        methods=[tuned("noise", "1a[parameter=3,replicates=20]", k=list(range(50)))],
        scenarios=["2d[parameter=2,replicates=300]"],
        replicates=None,
    )
    rates = run.summary.set_index(["scenario", "k"])["success_rate"]
    (ranked,) = run.leaderboard.itertuples()
    assert rates["1a"][ranked.k] == rates["1a"].max() >= 0.7
    assert (ranked.accuracy, ranked.samples) == (rates["2d"][ranked.k], 300)
    assert ranked.ci_low < 0.5 < ranked.ci_high
    assert ranked.accuracy < rates["2d"].max()


def test_the_choice_does_not_see_the_ranking_and_the_report_says_what_it_cost(cli):
    methods = [tuned("wider", ["2d"], sign=[-1, 1]), "scale-rule"]
    run = small_run(methods=methods, scenarios=["2d", "2d-twin"], out="run")
    board = run.leaderboard.set_index("method")
    assert dict(board["accuracy"]) == {"wider[sign=1]": 0, "scale-rule": 0}
    assert board["samples"].nunique() == 1
    said = cli("report", "run").stdout
    assert "wider[sign=1] was chosen from 2 settings on 2d" in said
    assert "100%, +50 points" in said
    assert "-100 against the best in hindsight" in said
    assert "unfinished" not in said


def river(name, ratio, links):
    rng = np.random.default_rng(links)
    flows = {f"{name}{i}": ratio**i * (1 + rng.random(200)) for i in range(links + 1)}
    pd.DataFrame(flows).to_csv(f"{name}.csv", index=False)
    edges = "".join(f"{name}{i},{name}{i + 1}\n" for i in range(links))
    write(f"{name}-edges.csv", "cause,effect\n" + edges)
    return {"name": "table", "label": name, "file": f"{name}.csv", "edges": f"{name}-edges.csv"}


def test_each_real_set_gets_the_setting_that_is_best_without_it():
    rivers = [river("a", 3, 3), river("b", 1 / 3, 1), river("c", 3, 2)]
    method = tuned("wider", "other-sets", sign=[-1, 1])
    small_run(methods=[method], scenarios=rivers[:2], out="run")
    # Each set on its own would choose the other sign, and be always right.
    assert dict(load_run("run").leaderboard.set_index("method")["accuracy"]) == {"wider (tuned)": 0}
    (choice,) = small_run(methods=[method], scenarios=rivers).findings.choices
    assert set(choice.by_scenario.values()) == {"wider[sign=1]"}
    assert choice.accuracy == pytest.approx(choice.held_out["wider[sign=1]"])


def test_the_same_data_under_another_label_is_not_held_out():
    same = river("a", 3, 3)
    with pytest.raises(InputError, match="leaves no scenario"):
        small_run(
            methods=[tuned("wider", "a", sign=[1, -1])], scenarios=[same, same | {"label": "b"}]
        )


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ([tuned("wider", "2d", sign=[1, -1])], "leaves no scenario"),
        ([tuned("wider", "1a", sign=1)], "only one setting"),
        ([tuned("wider", "gaussian", sign=[1, -1])], "true direction"),
        ([tuned("wider", "other-sets", sign=[1, -1])], "two real data sets"),
        ([tuned("wider", "strms", sign=[1, -1])], "Did you mean 'storms'"),
        ([tuned("wider", "1a", sign=[1, -1]), "mine.py:wider[sign=1]"], "a label"),
    ],
)
def test_tuning_that_cannot_be_honest_is_refused(methods, message):
    with pytest.raises(InputError, match=message):
        small_run(methods=methods)
