"""A stored run: load it, draw it and report it."""

import numbers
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
    from matplotlib.figure import Figure

    from causev import KnownNetwork, Pair

    from .recalling import Origins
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
    differences : list of str
        If it repeated a run folder, how its samples and scores differ from that one's.

    Examples
    --------
    >>> from benchmarks import run
    >>> done = run(methods=["scale-rule"], scenarios=["2d"], replicates=1, progress=False)
    >>> sorted(set(done.results["units"]))
    ['native', 'random', 'swapped']
    """

    def __init__(
        self,
        results: "pd.DataFrame",
        info: dict[str, Any],
        margins: Margins | None = None,
        origins: "Origins | None" = None,
    ) -> None:
        from .recalling import Origins
        from .summary.options import with_options

        self.info = info
        self._plan = Plan.from_dict(info["suite"])
        self._results = results
        if self._plan.pooled:
            samples = zip(results["scenario"], results["replicate"], strict=True)
            results = results.assign(seed=[self._plan.origin(*sample)[0] for sample in samples])
        self.results = with_options(results, self._plan.methods)
        self._margins, self._origins = margins or {}, origins or Origins()
        self.differences: list[str] = []

    def __repr__(self) -> str:
        return f"<Run of '{self.info['suite']['name']}' with {len(self.results):,} results>"

    def _repr_html_(self) -> str:
        from .report.page import for_a_notebook

        return for_a_notebook(self.findings)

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

    def failures(self, method: str) -> "pd.DataFrame":
        """List a method's mistakes, the most confident first, and calls without a score last.

        Parameters
        ----------
        method : str
            Its name in the run.

        Returns
        -------
        DataFrame
            Rows of `results`, with its index. On a null, a significant direction is a mistake.
        """
        rows = self.results[self.results["method"].isin(self._plan.methods_named(method))]
        rows = rows[rows["success"] < 1].sort_values("success", kind="stable")
        return rows.sort_values("score", key=abs, ascending=False, kind="stable")

    def sample(self, row: int) -> "Pair | KnownNetwork":
        """Draw a result's sample again, or refuse if its scenario no longer gives that sample.

        For a loaded run, this runs any code of the scenario or the flaw that its folder carries.

        Parameters
        ----------
        row : int
            An index of `results`.

        Returns
        -------
        Pair or KnownNetwork
            What the method got, with its units and flaw, and negated where the tail is the lower.
            A pair has the cause first. Its ``details`` hold the method's ``seed``, and whether the
            method got the two ``swapped``.
        """
        from .recalling import as_sample

        return as_sample(*self._redrawn(row))

    def replay(self, row: int, method: Any) -> float:
        """Repeat a call in this process, where ``breakpoint()``, ``print`` and tracebacks work.

        Parameters
        ----------
        row : int
            An index of `results`.
        method : str, function or method
            As for `causev.get_method`. It need not be the one that the run had.

        Returns
        -------
        float
            The score, which is positive if right. For a network, the share of the links found.
        """
        from .recalling import replay

        return replay(*self._redrawn(row), method)

    def _redrawn(self, row: int) -> tuple[Any, str]:
        from .recalling import redraw

        if not isinstance(row, numbers.Integral) or row not in self.results.index:
            raise InputError("The run has no such row. Give an index of its results.")
        own = self.results.loc[row]
        return redraw(own, self._plan, self._margins, self._origins), own["units"]

    def compare(self, baseline: "Run") -> "pd.DataFrame":
        """Set the method in focus, or else each method, against itself in an earlier run.

        Parameters
        ----------
        baseline : Run
            The earlier run. Only samples that both have are compared.

        Returns
        -------
        DataFrame
            A row for all causal scenarios together and for each scenario, in each kind of units
            and with each flaw. McNemar's ``p_value`` is corrected for the number of rows.
        """
        from .summary.baseline import compare

        return compare(self.findings, baseline.findings)

    def plot(self, figure: str, ax: "Axes | None" = None, **selection: Any) -> "Axes | Figure":
        """Draw a figure of the report.

        Parameters
        ----------
        figure : {"threshold", "leaderboard", "map", "success", "lean", "scores", "chi"}
            Which one. ``"threshold"`` is success against the threshold.
        ax : Axes, optional
            Where to draw; by default a new pyplot figure.
        **selection
            ``scenario``, ``threshold``, ``units`` and ``method``, as far as the figure needs them.
            Each defaults to the run's first, and the threshold to its highest.

        Returns
        -------
        Figure or Axes
            For ``"threshold"`` the figure, and for the others their one panel. Either has the
            figure as its attribute ``figure``.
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
        from .report.mistakes import Mistakes
        from .report.page import write_page

        folder, focus = Path(folder), self._plan.focus
        wrong = self.failures(focus) if focus else self.results[:0]
        wrong = wrong[~wrong["scenario"].isin(self.findings.nulls)]
        loading = self._origins.loading or f"{_short(folder)!r}"
        mistakes = Mistakes(wrong, self._sample_at_hand, loading)
        run_folder.require_no_other_run(folder, self.info)
        with staged(folder, earlier_files(folder)) as aside:
            for name in "results", "summary", "leaderboard", "contrasts", "fairness":
                write_csv(aside / f"{name}.csv", getattr(self, name))
            write_page(self.findings, self.contrasts, self.info, mistakes, aside)
        run_folder.export_manifest(folder, self.info)
        return folder / "report.html"

    def _sample_at_hand(self, row: int) -> Any:
        at_hand = self._origins.is_at_hand(self.results.loc[row], self._plan)
        return self.sample(row) if at_hand else None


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
    from .recalling import Origins
    from .store.gathering import narrowed

    folders = list(map(Path, as_list(folder)))
    (results, plan, margins), manifest, recipes = _read(folders, everything)
    names = as_list(methods)
    if focus:
        plan = replace(plan, focus=plan.focus_named(focus))
    if names:
        results, plan = narrowed(results, plan, [*names, plan.focus] if focus else names)
    # Rows keep their numbers only if they are loaded in the same way.
    loading = repr(_short(folders[0]) if len(folders) == 1 else [*map(_short, folders)])
    loading += ", everything=True" if everything else ""
    loading += f", methods={names!r}, focus={focus!r}" if names else ""
    origins = Origins(recipes=recipes, loading=loading)
    return Run(results, manifest | {"suite": asdict(plan)}, margins, origins)


def _short(folder: Path) -> str:
    """Name a folder without telling a report's readers where on this machine it lies."""
    if folder.is_absolute():
        inside = folder.is_relative_to(Path.cwd())
        folder = folder.relative_to(Path.cwd()) if inside else Path(folder.name)
    return folder.as_posix()


def merge_runs(folders: list[Path], out: Path, everything: bool = False) -> None:
    """Store several runs as one, with the code that they carry."""
    from .store.merging import save_contents

    contents, manifest, _ = _read(folders, everything)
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


def _read(folders: list[Path], everything: bool) -> tuple["Contents", dict[str, Any], list[Any]]:
    """Read some folders as one run. Add a manifest of them all, and each folder's recipes."""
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
    homes = [(home, recipe) for home, own in zip(folders, recipes, strict=True) for recipe in own]
    return combined(runs) if len(runs) > 1 else next(iter(runs.values())), joint, homes
