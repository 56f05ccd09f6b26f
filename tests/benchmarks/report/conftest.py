import pytest

from causev import get_method
from tests.support import HOSTILE, plugin, small_run


@pytest.fixture(scope="session")
def crowded(tmp_path_factory):
    """A reported run of fifteen methods, with hostile names and one that always fails."""
    folder = tmp_path_factory.mktemp("crowded")
    methods = ["causev", "causev-unit-free", "igci", "igci[reference=uniform]", "scale-rule"]
    methods += [plugin(name) for name in ("Raises", "Skips", "Coin", "Undecided", "FirstColumn")]
    for name in [*HOSTILE, "_hidden", "a rather long name for a method, with options[k=1]"]:
        methods.append(type("Named", (type(get_method(plugin("Spread"))),), {"name": name})())
    run = small_run(
        methods=methods,
        scenarios=["2d[parameter=1]", "2d[parameter=4]", "gaussian[parameter=0.8]"],
        units=["native", "random"],
        replicates=12,
        out=folder,
        report=True,
    )
    return run, folder
