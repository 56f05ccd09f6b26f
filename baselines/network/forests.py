"""The probability of each link, where every gauge has one outflow or none, and no link circles."""

import numpy as np

#: Scores are kept within this of 0, so that the matrix stays far from singular.
_LARGEST_SCORE = 20


def link_probabilities(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each link's probability, and the log of the sum of exp(score) over all forests.

    A forest's score is the sum of its links', so a gauge without an outflow adds 0. This is the
    matrix-tree theorem (Koo et al. 2007). `scores` may be a stack of matrices.
    """
    diagonal = np.eye(scores.shape[-1])
    links = np.exp(np.clip(scores, -_LARGEST_SCORE, _LARGEST_SCORE), dtype=float) * (1 - diagonal)
    laplacian = diagonal * (1 + links.sum(axis=-1, keepdims=True)) - links
    inverse = np.linalg.inv(laplacian)
    own = np.diagonal(inverse, axis1=-2, axis2=-1)[..., None]
    probabilities = np.clip(links * (own - np.swapaxes(inverse, -2, -1)), 0, 1)
    return probabilities, np.linalg.slogdet(laplacian)[1]
