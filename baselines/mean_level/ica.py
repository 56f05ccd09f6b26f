"""scikit-learn's FastICA for two variables, on which its checks take most of its time.

On a few dozen points the iteration is sometimes chaotic, and the last bit of one step decides the
answer. So the arithmetic here is scikit-learn's own, in the same order and by the same routines.
"""

import math
import threading

import numpy as np
from scipy.linalg import svd
from scipy.linalg.lapack import dsyevr

_TOLERANCE = 1e-4
_ITERATIONS = 1000
_TINY = float(np.finfo(float).tiny)


class _Generator(threading.local):
    def __init__(self) -> None:
        self.state = np.random.RandomState()  # Seeding one is much quicker than making one.


_generator = _Generator()


def _decorrelate(w: np.ndarray) -> np.ndarray:
    """Return (W·Wᵀ)^(−½)·W."""
    values, vectors, _, _, _ = dsyevr(w.dot(w.T), 1, "A", 1)
    turned = vectors.T.dot(w)
    first, second = values.tolist()
    values[0], values[1] = 1 / math.sqrt(max(first, _TINY)), 1 / math.sqrt(max(second, _TINY))
    vectors *= values
    return vectors.dot(turned)


def unmixing_matrix(values: np.ndarray, seed: int) -> np.ndarray:
    """Return ``FastICA(max_iter=1000, random_state=seed).fit(values).components_``, up to scale."""
    size, rows = float(len(values)), values.copy().T
    rows -= rows.mean(axis=-1)[:, None]
    vectors, lengths = svd(rows, full_matrices=False, check_finite=False)[:2]
    vectors *= np.sign(vectors[0])
    whitening = (vectors / lengths).T
    white = whitening.dot(rows) * math.sqrt(size)
    _generator.state.seed(seed)
    w = _decorrelate(_generator.state.normal(size=(2, 2)))
    a, b, c, d = w.ravel().tolist()
    seen: dict[tuple[float, ...], int] = {}
    step, across, ones, flat = 0, white.T, np.ones(white.shape), np.empty(4)
    update, add, tanh, subtract = flat.reshape(2, 2), np.add.reduce, np.tanh, np.subtract
    while step < _ITERATIONS:
        bent = w.dot(white)
        (p, q), (r, s) = tanh(bent, bent).dot(across).tolist()
        bent *= bent
        first, second = add(subtract(ones, bent, bent), 1).tolist()
        first, second = first / size, second / size
        flat[0], flat[1] = p / size - first * a, q / size - first * b
        flat[2], flat[3] = r / size - second * c, s / size - second * d
        w = _decorrelate(update)
        p, q, r, s = state = tuple(w.ravel().tolist())
        if max(abs(abs(p * a + q * b) - 1), abs(abs(r * c + s * d) - 1)) < _TOLERANCE:
            break
        a, b, c, d = state
        step += 1
        if state in seen:  # It goes round a cycle, whose further laps can be skipped.
            step = _ITERATIONS - (_ITERATIONS - step) % (step - seen[state])
            seen.clear()
        seen[state] = step
    return w @ whitening
