"""Make the manual's pictures, from the folder in which its commands have written ``runs``."""

import shutil
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from playwright.sync_api import sync_playwright

import causev

HERE = Path(__file__).parent
COPIES = {
    "chi.png": "runs/paper/figures/chi.png",
    "scores.png": "runs/paper/figures/scores.png",
    "null-scores.png": "runs/paper/figures/null-scores.png",
    "success-2d.png": "runs/paper/figures/success-2d.png",
    "success-3e.png": "runs/paper/figures/success-3e.png",
    "map.png": "runs/extended/figures/map.png",
    "exceedances.png": "runs/size/figures/exceedances.png",
    "danube.png": "runs/network/network.png",
    "flaws.png": "runs/flaws/figures/flaws-answer.png",
    "pair.png": "pair.png",
    "heat.png": "heat.png",
}
#: Each page is shown down to the end of one of its elements.
FIRST_SCREENS = {
    "report.png": ("runs/quick/report.html", "#contrasts figure"),
    "focus.png": ("runs/study/report.html", "#options figure"),
    "skew.png": ("runs/skew/report.html", ".heat"),
    "severn.png": ("runs/river/report.html", "#link2"),
}


def twins() -> None:
    """Draw a sample of a scenario beside one of its twin."""
    figure, axes = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
    for ax, name in zip(axes, ("2d", "2d-twin"), strict=True):
        x, y = causev.get_scenario(name).simulate(2000, 1.0, np.random.default_rng(0))
        sample = causev.TailSample(x, y, 0.9)
        ax.scatter(x, y, 4, "0.7")
        ax.scatter(*sample.joint_exceedances, 8, "#0072b2", label="joint exceedances")
        ax.axvline(sample.cutoffs[0], color="k", lw=0.8, ls="--", label="thresholds at u = 0.9")
        ax.axhline(sample.cutoffs[1], color="k", lw=0.8, ls="--")
        ax.set(title=f"The scenario {name}", xlabel="X, the cause", ylabel="Y, the effect")
    axes[0].legend(frameon=False, loc="upper left")
    figure.savefig(HERE / "concepts.png", dpi=130)


def first_screens(folder: Path) -> None:
    """Photograph the opening of some reports."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 960, "height": 2000}, device_scale_factor=1.5)
        for name, (report, last) in FIRST_SCREENS.items():
            page.goto((folder / report).resolve().as_uri())
            box = page.locator(last).first.bounding_box()
            clip = {"x": 0, "y": 0, "width": 960, "height": box["y"] + box["height"] + 2}
            page.screenshot(path=HERE / name, clip=clip)


if __name__ == "__main__":
    for picture, source in COPIES.items():
        shutil.copy(Path(sys.argv[1], source), HERE / picture)
    twins()
    first_screens(Path(sys.argv[1]))
