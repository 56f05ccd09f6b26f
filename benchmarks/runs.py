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
from .suites.settings import as_list

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from .summary.findings import Findings


class Run:
    """The results of a benchmark, as `run` and `load_run` return them.

    Attributes
    ----------
    results : DataFrame
        A row for each sample and method, as in ``results.csv``.
    info : dict
        The suite as resolved, the seed, versions and hardware, as in ``run.json``.
    """

    def __init__(
        self, results: "pd.DataFrame", info: dict[str, Any], margins: Margins | None = None
    ) -> None:
        from .summary.options import with_options

        self.info = info
        self._plan = Plan.from_dict(info["suite"])
        self._results = results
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

        board = self.findings.leaderboard(next(iter(self.findings.pools), None))
        return with_options(board, self.findings.plan.methods, self._plan.methods)

    @cached_property
    def contrasts(self) -> "pd.DataFrame":
        """Methods on the tail against those on other rows, as in ``contrasts.csv``."""
        import pandas as pd

        from .summary.contrasts import COLUMNS, contrasts

        found = [table for table in map(contrasts, self.findings.pools) if len(table)]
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
        """
        from .report.panels import draw_panel

        return draw_panel(self.findings, figure, ax, selection)

    def write_report(self, folder: str | Path) -> Path:
        """Write the CSV files, the figures, the tables and ``report.html``, and return its path."""
        from .report.exports import earlier_files
        from .report.page import write_page

        folder = Path(folder)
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
    """
    from .store import gathering
    from .store.results import read_margins, read_results

    runs, infos = {}, []
    margins: Margins = {}
    for path in map(Path, as_list(folder)):
        with run_folder.open_stored(path) as (store, manifest):
            plan = Plan.from_dict(manifest["suite"])
            runs[str(path)] = (
                gathering.everything(store, manifest)
                if everything
                else (read_results(store, plan), plan)
            )
            for samples, stored in read_margins(store, runs[str(path)][1]).items():
                margins.setdefault(samples, {}).update(stored)
        if runs[str(path)][0].empty:
            raise InputError(
                f"The run in '{path}' has no results yet. Repeat its command to go on."
            )
        infos.append(manifest)
    if not runs:
        raise InputError("There is no run to load. Name its folder.")
    results, plan = gathering.combined(runs) if len(runs) > 1 else next(iter(runs.values()))
    if focus:
        plan = replace(plan, focus=plan.focus_named(focus))
    if names := as_list(methods):
        results, plan = gathering.narrowed(results, plan, [*names, plan.focus] if focus else names)
    steps = [step for info in infos for step in info["computations"]]
    commands = [step["command"] for step in steps] * everything + [
        info["command"] for info in infos
    ]
    return Run(
        results,
        infos[0]
        | {
            "suite": asdict(plan),
            "computations": steps,
            "command": "\n".join(dict.fromkeys(commands)),
        },
        margins,
    )
