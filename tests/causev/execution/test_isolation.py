import pytest

from causev import InputError
from tests.support import assert_same_results, plugin, small_run, write

FAULTS = {
    "Raises": ("error", "RuntimeError: out of luck"),
    "Exits": ("error", "SystemExit"),
    "Returns": ("error", "returned nan"),
    "Returns[value=x]": ("error", "returned 'x'"),
    "Overwrites": ("error", "read-only"),
    "Forces": ("ok", ""),
    "Prints": ("ok", ""),
    "Skips": ("skipped", "Not my kind of sample."),
    "Hangs": ("timeout", "no answer within 1.5 s"),
    "Dies": ("error", "killed its worker"),
    "Unprepared": ("error", "no licence"),
}


def test_every_fault_is_a_row_and_leaves_the_others_untouched(capfd):
    methods = [*map(plugin, FAULTS), "scale-rule"]
    results = small_run(methods=methods, timeout=1.5, replicates=2, jobs=2).results
    for name, (status, message) in FAULTS.items():
        rows = results[results["method"] == name]
        assert list(rows["status"]) == [status] * 2, name
        assert all(message in text for text in rows["message"]), name
    assert_same_results(results[results["method"] == "scale-rule"], small_run(replicates=2).results)
    assert "chatter" not in "".join(capfd.readouterr())


def test_the_time_out_is_for_each_call_and_not_for_a_whole_bootstrap():
    run = small_run(
        methods=[plugin("Spread[nap=0.05]")],
        scenarios=["confounded[parameter=4]"],
        replicates=1,
        timeout=1.5,
    )
    assert (run.results["status"][0], run.results["resamples"][0]) == ("ok", 39)


def test_a_scenario_that_fails_gives_rows():
    results = small_run(scenarios=[plugin("BrokenScenario"), "2d[parameter=2]"]).results
    assert list(results["status"]) == ["error"] * 4 + ["ok"] * 4
    assert "no data" in results["message"][0]


def test_a_plugin_that_fails_to_import_is_reported_and_stops_nothing_else(caplog):
    broken = f"{write('broken.py', 'import absent_library')}:Mine"
    run = small_run(methods=[broken, plugin("Unpicklable"), "scale-rule"])
    assert set(run.results["method"]) == {"scale-rule"}
    assert "absent_library" in caplog.text
    assert len(run.info["suite"]["left_out"]) == 2
    with pytest.raises(InputError, match="absent_library"):
        small_run(methods=[broken])
