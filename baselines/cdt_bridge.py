"""The Causal Discovery Toolbox (cdt) in both directions: its models here, ours there."""

import functools
import inspect
import logging
import os
import warnings
from types import ModuleType
from typing import Any

import numpy as np

from causev import (
    InputError,
    InvalidSampleError,
    PairwiseCausalMethod,
    get_method,
    require_choice,
    require_extra,
)

from .mean_level.base import MeanLevelMethod

require_extra("cdt", "cdt", "torch")

logger = logging.getLogger(__name__)


@functools.cache
def _pairwise() -> ModuleType:
    # cdt evaluates this variable as Python when imported: it crashes on an empty one, and takes
    # any other value, even -1, for a GPU. It is put back before torch would first read it.
    devices = os.environ.get("CUDA_VISIBLE_DEVICES")
    unusable = devices is not None and not devices.replace(",", "").strip().isdigit()
    if unusable:
        os.environ["CUDA_VISIBLE_DEVICES"] = "[]"
    try:
        with warnings.catch_warnings(action="ignore"):
            import cdt.causality.pairwise
    finally:
        if devices is not None:
            os.environ["CUDA_VISIBLE_DEVICES"] = devices
    return cdt.causality.pairwise


class CdtMethod(MeanLevelMethod):
    """Any pairwise model of the Causal Discovery Toolbox, named as cdt:RECI or cdt:IGCI.

    Parameters
    ----------
    model : str
        The name of a class in ``cdt.causality.pairwise``.
    **options
        Passed to the class's constructor.
    """

    name = "cdt"

    def __init__(self, model: str = "", **options: Any) -> None:
        self.model = model
        self.options = options

    def validate(self) -> None:
        if not self.model:
            raise InputError("Name a model after a colon, as in cdt:RECI.")
        base = _pairwise().model.PairwiseModel
        models = {
            name: value
            for name, value in vars(_pairwise()).items()
            if isinstance(value, type) and issubclass(value, base)
        }
        require_choice("cdt:NAME", self.model, sorted(models))
        for option in self.options:
            accepted = inspect.signature(models[self.model]).parameters
            require_choice("option", option, list(accepted))

    def prepare(self) -> None:
        _pairwise()

    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        model = getattr(_pairwise(), self.model)(**self.options)
        return float(np.squeeze(model.predict_proba((x, y))))


def as_cdt_model(method: str | PairwiseCausalMethod, threshold: float = 0.95) -> Any:
    """Wrap a method as a cdt ``PairwiseModel``, for cdt's ``predict`` and ``orient_graph``.

    Every route gives the score of ``method.infer``. In particular the pairs of a data set keep
    their units, where cdt would standardise them and so change CausEV's answer. In a data set,
    a pair that the method skips gets 0, which cdt reads as undecided.

    Parameters
    ----------
    method : str or PairwiseCausalMethod
        Anything that `get_method` takes.
    threshold : float
        The quantile level at which it judges every pair.

    Returns
    -------
    cdt.causality.pairwise.model.PairwiseModel
        Its predictions are positive where the first variable is the cause.

    Examples
    --------
    >>> x = np.arange(1000.0)
    >>> as_cdt_model("scale-rule").predict(x, x**2) > 0
    True
    """
    wrapped = get_method(method)
    base: Any = _pairwise().model.PairwiseModel

    class Model(base):
        def predict_proba(self, dataset: Any, idx: int = 0, **_: Any) -> float:
            x, y = dataset
            return wrapped.infer(x, y, threshold).score

        def predict_dataset(self, x: Any, **_: Any) -> list[float]:
            scores = []
            for name, *pair in x.itertuples():
                try:
                    scores.append(self.predict_proba(pair))
                except InvalidSampleError as reason:
                    logger.warning(
                        "%s skips the pair %s, which gets 0: %s", wrapped.label, name, reason
                    )
                    scores.append(0.0)
            return scores

        def predict(self, x: Any, *args: Any, **kwargs: Any) -> Any:
            # cdt's own dispatch fails on two arrays.
            if args and not hasattr(args[0], "edges"):
                return self.predict_proba((x, args[0]))
            return super().predict(x, *args, **kwargs)

    return Model()
