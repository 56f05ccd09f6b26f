"""Run the manual's commands and examples, page by page, as a reader would."""

import inspect
import os
import re
import runpy
import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name

import pytest
from matplotlib.figure import Figure

import causev
from causev.core.runtime import limits
from causev.plugins.registry import METHODS, NETWORKS
from tests.support import AGENCY, COMMAND, ROOT, needs, succeed, write
from tools.speed import __main__ as speed

PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md")])
BLOCK = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def place(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in found if "untested" not in block[1]]


def shrunk(line):
    """Add the flags that make a long command short. The last of a repeated flag counts."""
    if "follows.py:follows" in line or "table-network" in line:
        return line
    if line.startswith("causev run networks"):
        line = re.sub(r" -s '.*?'| --add pcmci", "", line)
        return f"{line} -s 'river-network[name=oder]' -m size-tree"
    if line.startswith("causev run rivers"):
        line += " -s oder"
    if line.startswith("causev run experiments"):
        return f"{line} -s 'dataset[name=cascaded-tanks]' -m scale-rule"
    if line.startswith("causev run fields"):
        return f"{line} -s 'dataset[name=uk-demand]' -m scale-rule -m consensus"
    if line.startswith("causev run standard"):
        return f"{line} -s 'tuebingen[folder=tuebingen]' -m reci"
    if line.startswith("causev run"):
        few_scenarios = "" if re.search(r" -s |\.toml|rivers|run runs/", line) else "-s 2d"
        few_methods = "" if re.search(r" -m |study", line) else "-m scale-rule"
        return f"{line} --replicates 1 {few_methods} {few_scenarios}"
    if line.startswith("python -m tools.fitting"):
        return "true"  # It would write into the source. tests/baselines checks what it computes.
    if line.startswith("causev network danube") and "--columns" not in line:
        line += " --columns s1,s2,s3,s14"
    if line.startswith("causev network"):
        return f"{line} --bootstrap 2"
    return line


@pytest.mark.skipif(sys.platform == "win32", reason="the commands are for a POSIX shell")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=place)
def test_the_examples_run(page, request, cli, capsys, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda _, path, **__: Path(path).touch())
    monkeypatch.setenv("MPLBACKEND", "agg")
    if any(
        re.search("danube|severn|networks|rivers|oder|fitting|fields|chicago|standard", code)
        for *_, code in blocks(page)
    ):
        for name in "colorado", "tuebingen":
            Path(name).symlink_to(request.getfixturevalue("downloads") / name)
    shutil.copytree(AGENCY / "usgs_daily", ".", dirs_exist_ok=True)
    path = f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"

    def execute(line):
        """Run our command in this process, which spares its imports, and any other in a shell."""
        if line.startswith("causev "):
            return cli(*shlex.split(line)[1:]).stdout
        if line.startswith("python -m tools.speed"):  # test_speed.py runs each of its parts.
            assert set(line.split()[3:]) <= set(speed.PARTS)
            return ""
        return succeed("sh", "-ec", line, PATH=path).stdout

    printed = ""
    for language, marks, code in blocks(page):
        named = dict(re.findall(r'(\w+)="(.*?)"', marks))
        if "needs" in named and not (find_spec(named["needs"]) or shutil.which(named["needs"])):
            continue
        if "title" in named:
            write(named["title"], code)
        elif language == "python":
            capsys.readouterr()
            runpy.run_path(str(write("example.py", code)), run_name="__main__")
            printed = capsys.readouterr().out
        elif language == "sh":
            printed = "".join(execute(shrunk(line)) for line in code.splitlines())
        elif language == "text":
            assert code.strip() in printed
    for results in Path().glob("runs/*/results.csv"):
        assert ",error," not in results.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=place)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_reference_states_every_limit():
    section = (ROOT / "docs/reference.md").read_text("utf-8").partition("## Limits")[2]
    stated = [int(number.replace(",", "")) for number in re.findall(r"\| ([\d,]+) \|", section)]
    assert stated == [value for name, value in vars(limits).items() if name.isupper()]


PUBLIC = re.findall(
    r"auto\w+:: ([\w.]+)\n(?:   :members:(.*)\n)?", (ROOT / "docs/api.md").read_text("utf-8")
)
#: Users get these from a function, and never build them.
RETURNED = {
    "causev.Result",
    "causev.TailEffect",
    "causev.Interval",
    "causev.Network",
    "benchmarks.Run",
}


def sections(thing):
    from numpydoc.docscrape import NumpyDocString

    return NumpyDocString(inspect.cleandoc(thing.__doc__))


def assert_documented(function):
    """Its Parameters are those of its signature, each described, and so is any result."""
    doc, signature = sections(function), inspect.signature(function)
    stated = [name.strip(" *") for entry in doc["Parameters"] for name in entry.name.split(",")]
    assert sorted(stated) == sorted(set(signature.parameters) - {"self"}), function
    if inspect.isfunction(function):
        assert bool(doc["Returns"]) == (signature.return_annotation is not None), function
    assert all(entry.desc for entry in doc["Parameters"] + doc["Returns"]), function


@needs("numpydoc")
@pytest.mark.parametrize(("name", "members"), PUBLIC, ids=[name for name, _ in PUBLIC])
def test_a_public_name_has_its_parameters_its_result_and_an_example(name, members):
    if "cdt" in name and not find_spec("cdt"):
        pytest.skip("cdt is not installed")
    thing = resolve_name(name)
    assert any(">>>" in line for line in sections(thing)["Examples"])  # pytest runs them.
    if name in RETURNED:
        assert sections(thing)["Attributes"]
    elif not name.endswith("Error"):
        assert_documented(thing)
    for member in members.replace(",", " ").split():
        if inspect.isfunction(getattr(thing, member)):
            assert_documented(getattr(thing, member))


def test_every_public_name_and_plugin_is_in_the_manual():
    interface = (ROOT / "docs/api.md").read_text("utf-8")
    assert set(causev.__all__) - set(re.findall(r":: causev\.(\w+)", interface)) == {"__version__"}
    pages = (ROOT / f"docs/{name}.md" for name in ("methods", "networks", "plugins"))
    manual = "".join(page.read_text("utf-8") for page in pages)
    described = set(re.findall(r"(?:`|### )([a-z-]+)", manual))
    assert set(METHODS.names()) | set(NETWORKS.names()) <= described
