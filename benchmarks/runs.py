"""A stored run: load it, draw it and report it."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from causev import InputError
from causev.io.writing import staged, write_csv

from .plan import Margins, Plan
from .store import folder as run_folder
from .store.locking import locked
from .suites.carrying import checksum
from .suites.recipe import carried
from .suites.settings import as_list

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from .store.merging import Contents
    from .summary.findings import Findings


class Run:
    """The results of a benchmark, as `run` and `load_run` return them.

    Attributes
    ----------
    results : DataFrame
        A row for each sample and method, as in ``results.csv``.
    info : dict
        The suite as resolved, the seed, versions and hardware, as in ``run.json``.

    Examples
    --------
    >>> from benchmarks import run
    >>> done = run(methods=["scale-rule"], scenarios=["2d"], replicates=1, progress=False)
    >>> sorted(set(done.results["units"]))
    ['native', 'random', 'swapped']
    """

    def __init__(
        self, results: "pd.DataFrame", info: dict[str, Any], margins: Margins | None = None
    ) -> None:
        from .summary.options import with_options

        self.info = info
        self._plan = Plan.from_dict(info["suite"])
        self._results = results
        if self._plan.pooled:
            samples = zip(results["scenario"], results["replicate"], strict=True)
            results = results.assign(seed=[self._plan.origin(*sample)[0] for sample in samples])
        self.results = with_options(results, self._plan.methods)
        self._margins = margins or {}

    def __repr__(self) -> str:
        return f"<Run of '{self.info['suite']['name']}' with {len(self.results):,} results>"

    @cached_property
    def findings(self) -> "Findings":
        """What the report and the command draw on. Its parts are not a public interface."""
        from .summary.findings import Findings

        return Findings.after_tuning(self._results, self._plan, self._margins)

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """A row for each cell and method, as in ``summary.csv``."""
        from .summary.options import with_options

        return with_options(self.findings.whole.summary, self._plan.methods)

    @cached_property
    def leaderboard(self) -> "pd.DataFrame":
        """A row for each method, best first, as in ``leaderboard.csv``."""
        from .summary.options import with_options

        board = self.findings.leaderboard(next(iter(self.findings.rankings), None))
        return with_options(board, self.findings.plan.methods, self._plan.methods)

    @cached_property
    def contrasts(self) -> "pd.DataFrame":
        """Methods on the tail against those on other rows, as in ``contrasts.csv``."""
        import pandas as pd

        from .summary.contrasts import COLUMNS, contrasts

        found = [table for table in map(contrasts, self.findings.rankings) if len(table)]
        return pd.concat(found, ignore_index=True) if found else pd.DataFrame(columns=COLUMNS)

    @cached_property
    def fairness(self) -> "pd.DataFrame":
        """How far each ranking can be won from the margins alone, as in ``fairness.csv``."""
        return self.findings.fairness

    def plot(self, figure: str, ax: "Axes | None" = None, **selection: Any) -> "Axes":
        """Draw one panel of the report.

        Parameters
        ----------
        figure : {"leaderboard", "map", "success", "lean", "scores", "chi"}
            Which kind of panel.
        ax : Axes, optional
            Where to draw; by default a new pyplot figure.
        **selection
            ``scenario``, ``threshold``, ``units`` and ``method``, as far as the panel needs them.
            Each defaults to the run's first, and the threshold to its highest.

        Returns
        -------
        Axes
            The panel.
        """
        from .report.panels import draw_panel

        return draw_panel(self.findings, figure, ax, selection)

    def write_report(self, folder: str | Path) -> Path:
        """Write the CSV files, the figures, the tables and ``report.html``.

        Parameters
        ----------
        folder : path
            It is made if need be. The folder of another run is refused.

        Returns
        -------
        Path
            That of ``report.html``.
        """
        from .report.exports import earlier_files
        from .report.page import write_page

        folder = Path(folder)
        run_folder.require_no_other_run(folder, self.info)
        with staged(folder, earlier_files(folder)) as aside:
            for name in "results", "summary", "leaderboard", "contrasts", "fairness":
                write_csv(aside / f"{name}.csv", getattr(self, name))
            write_page(self.findings, self.contrasts, self.info, aside)
        run_folder.export_manifest(folder, self.info)
        return folder / "report.html"


def load_run(
    folder: str | Path | Iterable[str | Path],
    *,
    everything: bool = False,
    methods: Iterable[str] = (),
    focus: str | None = None,
) -> Run:
    """Load a run, finished or not, or put several together. It runs none of a folder's code.

    Parameters
    ----------
    folder : path or iterable of paths
        The run folders. Those with different seeds pool into more replicates.
    everything : bool
        Whether to take all that a folder holds, rather than what its last command defined.
    methods : iterable of str
        The methods to keep, beside the controls; by default all.
    focus : str
        The method to set against all the others; by default the run's own.

    Returns
    -------
    Run
        The results, with their summaries.

    Examples
    --------
    >>> from benchmarks import run
    >>> small = {"scenarios": ["2d"], "replicates": 1, "report": False, "progress": False}
    >>> _ = run(out="trial", methods=["scale-rule"], **small)
    >>> load_run("trial")
    <Run of 'quick' with 27 results>
    """
    from .store.gathering import narrowed

    (results, plan, margins), manifest = _read(list(map(Path, as_list(folder))), everything)
    names = as_list(methods)
    if focus:
        plan = replace(plan, focus=plan.focus_named(focus))
    if names:
        results, plan = narrowed(results, plan, [*names, plan.focus] if focus else names)
    return Run(results, manifest | {"suite": asdict(plan)}, margins)


def merge_runs(folders: list[Path], out: Path, everything: bool = False) -> None:
    """Store several runs as one, with the code that they carry."""
    from .store.merging import save_contents

    contents, manifest = _read(folders, everything)
    manifest |= {"suite": asdict(contents.plan), "earlier": {}, "merged": True}
    code = {}
    for folder in folders:
        for recipe in manifest["recipes"]:
            for name, expected in recipe["code"].items():
                path = carried(folder, name)
                if path.is_file() and checksum(path) == expected:
                    code[name] = path.read_bytes()
    with locked(out):
        _require_nothing_lost(out, contents, manifest)
        run_folder.save_code(out, code)
        save_contents(out, contents, manifest)
        run_folder.export_manifest(out, manifest)


def _require_nothing_lost(out: Path, contents: "Contents", manifest: dict[str, Any]) -> None:
    """Let a merge replace only an earlier merge, and only if it has all of that one's scores."""
    from .store.gathering import everything
    from .store.merging import lacking

    if (out / run_folder.DATABASE).exists():
        with run_folder.open_stored(out) as (store, earlier):
            if earlier.get("merged"):
                lost = lacking(contents.results, everything(store, earlier)[0])
                if not lost:
                    return
                raise InputError(
                    f"'{out}' holds {lost:,} scores that these runs lack, and this would delete "
                    f"them. To keep them, name '{out}' among the runs. Or choose another --out."
                )
    run_folder.require_report_folder(out, manifest)


def _read(folders: list[Path], everything: bool) -> tuple["Contents", dict[str, Any]]:
    """Read some folders as one run, and return it with a manifest that covers them all."""
    from .store import gathering
    from .store.merging import Contents, combined
    from .store.results import read_margins, read_results

    runs, manifests = {}, []
    for folder in folders:
        with run_folder.open_stored(folder) as (store, manifest):
            if everything:
                results, plan = gathering.everything(store, manifest)
            else:
                plan = Plan.from_dict(manifest["suite"])
                results = read_results(store, plan)
            runs[str(folder)] = Contents(results, plan, read_margins(store, plan))
        if results.empty:
            raise InputError(
                f"The run in '{folder}' has no results yet. Repeat its command to go on."
            )
        manifests.append(manifest)
    if not runs:
        raise InputError("There is no run to load. Name its folder.")
    steps = [step for manifest in manifests for step in manifest["computations"]]
    commands = [step["command"] for step in steps] if everything else []
    commands += [manifest["command"] for manifest in manifests]
    recipes = [manifest.get("recipes", []) for manifest in manifests]
    joint = manifests[0] | {
        "computations": steps,
        "command": "\n".join(dict.fromkeys(commands)),
        # Without one of its parts, a run cannot be repeated.
        "recipes": [recipe for own in recipes for recipe in own] if all(recipes) else [],
    }
    return combined(runs) if len(runs) > 1 else next(iter(runs.values())), joint
