"""Median regression on a quadratic B-spline under linear constraints.

The linear programme is

    minimise ½·Σ|y − Xβ| + cost·β   subject to   Gβ ≥ h,

and it is solved by Mehrotra's predictor-corrector interior-point method. A general solver takes
a hundred times longer, because it cannot use that each row of X has three adjacent entries.

With y − Xβ = p − q and g = Gβ − h, the primal slacks are s = (p, q, g) ≥ 0. Their duals are
t = (½ − a, ½ + a, z) ≥ 0 with Xᵀa + Gᵀz = cost. Every iterate keeps g > 0, so the answer
satisfies the constraints however early the iteration stops.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.types import Floats, Integers
from .jit import vector_kernel

_GAP = 1e-7
_MAX_ITERATIONS = 60


class Programme(NamedTuple):
    """Everything but the response y.

    Attributes
    ----------
    basis : ndarray of shape (3, n)
        The entries of X. Rows ``starts[k]:starts[k + 1]`` have them in columns k, k + 1, k + 2.
    starts : ndarray of unsigned int
        Where each knot interval starts. Unsigned indices let the loops vectorise.
    columns, entries : ndarray of shape (m, 4)
        The columns and values of the entries in each row of G.
    bounds, cost : ndarray
        h, and the linear cost.
    initial : ndarray
        A β with Gβ > h.
    fixed : ndarray of int
        The coefficients that keep their initial values.
    """

    basis: Floats
    starts: Integers
    columns: Integers
    entries: Floats
    bounds: Floats
    cost: Floats
    initial: Floats
    fixed: Integers


@vector_kernel
def _evaluate(basis: Floats, starts: Integers, beta: Floats, out: Floats) -> None:
    """Set out = Xβ."""
    for k in range(len(starts) - 1):
        first, second, third = beta[k], beta[k + 1], beta[k + 2]
        for i in range(starts[k], starts[k + 1]):
            out[i] = basis[0, i] * first + basis[1, i] * second + basis[2, i] * third


@vector_kernel
def _project(basis: Floats, starts: Integers, values: Floats, out: Floats) -> None:
    """Add Xᵀ·values to out."""
    for k in range(len(starts) - 1):
        first = second = third = 0.0
        for i in range(starts[k], starts[k + 1]):
            first += basis[0, i] * values[i]
            second += basis[1, i] * values[i]
            third += basis[2, i] * values[i]
        out[k] += first
        out[k + 1] += second
        out[k + 2] += third


@vector_kernel
def _add_gram(basis: Floats, starts: Integers, weights: Floats, out: Floats) -> None:
    """Add the lower triangle of Xᵀ·diag(weights)·X to out."""
    for k in range(len(starts) - 1):
        aa = ab = ac = bb = bc = cc = 0.0
        for i in range(starts[k], starts[k + 1]):
            a, b, c, weight = basis[0, i], basis[1, i], basis[2, i], weights[i]
            aa += weight * a * a
            ab += weight * a * b
            ac += weight * a * c
            bb += weight * b * b
            bc += weight * b * c
            cc += weight * c * c
        out[k, k] += aa
        out[k + 1, k] += ab
        out[k + 2, k] += ac
        out[k + 1, k + 1] += bb
        out[k + 2, k + 1] += bc
        out[k + 2, k + 2] += cc


@vector_kernel
def _factorise(matrix: Floats) -> None:
    """Overwrite the lower triangle with L and D of L·D·Lᵀ, holding 1/D on the diagonal."""
    size = len(matrix)
    for j in range(size):
        # Near the optimum rounding can wipe out a pivot; that coefficient then stays as it is.
        pivot = 1 / matrix[j, j] if matrix[j, j] > 0 else 0.0
        for i in range(size - 1, j, -1):
            if matrix[i, j] != 0:
                factor = matrix[i, j] * pivot
                for k in range(j + 1, i + 1):
                    matrix[i, k] -= factor * matrix[k, j]
                matrix[i, j] = factor
        matrix[j, j] = pivot


@vector_kernel
def _substitute(factors: Floats, vector: Floats) -> None:
    """Solve L·D·Lᵀ·x = vector in place."""
    for i in range(len(vector)):
        total = vector[i]
        for j in range(i):
            total -= factors[i, j] * vector[j]
        vector[i] = total
    for i in range(len(vector)):
        vector[i] *= factors[i, i]
    for i in range(len(vector) - 1, 0, -1):
        value = vector[i]
        for j in range(i):
            vector[j] -= factors[i, j] * value


@vector_kernel
def _newton_matrix(lp: Programme, ratio: Floats, weights: Floats, out: Floats) -> None:
    """Factorise Xᵀ·W·X + Gᵀ·diag(z/g)·G, with ratio = s/t and W = 1/(ratio_p + ratio_q)."""
    n = len(weights)
    of_q, of_g = ratio[n:], ratio[2 * n :]
    for i in range(n):
        weights[i] = 1 / (ratio[i] + of_q[i])
    out.fill(0.0)
    _add_gram(lp.basis, lp.starts, weights, out)
    for row in range(len(of_g)):
        for a in range(4):
            weighted = lp.entries[row, a] / of_g[row]
            for b in range(a + 1):
                out[lp.columns[row, a], lp.columns[row, b]] += weighted * lp.entries[row, b]
    for column in lp.fixed:
        out[column, column] = 0.0
    _factorise(out)


@vector_kernel
def _newton_step(
    lp: Programme,
    factors: Floats,
    weights: Floats,
    ratio: Floats,
    t: Floats,
    aim: Floats,
    step: Floats,
    ds: Floats,
    dt: Floats,
) -> None:
    """Solve Δs + ratio·Δt = aim, with the primal and dual equations, for Δβ (step), Δs and Δt."""
    n = len(weights)
    aim_q, t_q, dt_q, scratch = aim[n:], t[n:], dt[n:], ds[:n]
    for i in range(n):
        scratch[i] = weights[i] * (aim_q[i] - aim[i]) + t_q[i] - 0.5
    for k in range(len(step)):
        step[k] = -lp.cost[k]
    _project(lp.basis, lp.starts, scratch, step)
    for row in range(len(lp.bounds)):
        force = aim[2 * n + row] / ratio[2 * n + row] + t[2 * n + row]
        for a in range(4):
            step[lp.columns[row, a]] += force * lp.entries[row, a]
    _substitute(factors, step)
    _evaluate(lp.basis, lp.starts, step, scratch)
    for i in range(n):
        dt[i] = weights[i] * (scratch[i] + aim[i] - aim_q[i])
    for i in range(n):
        dt_q[i] = -dt[i]
    for i in range(2 * n):
        ds[i] = aim[i] - ratio[i] * dt[i]
    for row in range(len(lp.bounds)):
        change = 0.0
        for a in range(4):
            change += lp.entries[row, a] * step[lp.columns[row, a]]
        ds[2 * n + row] = change
        dt[2 * n + row] = (aim[2 * n + row] - change) / ratio[2 * n + row]


@vector_kernel
def _reach(values: Floats, changes: Floats, scratch: Floats) -> float:
    """Return the longest step, at most 1, that keeps values + step·changes ≥ 0."""
    for i in range(len(values)):
        scratch[i] = -changes[i] / values[i]
    # Positive floats are ordered like their bit patterns, whose maximum does vectorise.
    bits = scratch.view(np.int64)
    most = np.float64(1.0).view(np.int64)
    for i in range(len(bits)):
        most = max(most, bits[i])
    return float(1 / np.int64(most).view(np.float64))


@vector_kernel
def _gap(s: Floats, ds: Floats, primal: float, t: Floats, dt: Floats, dual: float) -> float:
    """Return the duality gap s·t after the given steps."""
    total = 0.0
    for i in range(len(s)):
        total += (s[i] + primal * ds[i]) * (t[i] + dual * dt[i])
    return total


@vector_kernel
def _start(lp: Programme, y: Floats, s: Floats, t: Floats) -> None:
    """Fill in feasible slacks, and duals that make all products s·t about equal."""
    n = len(y)
    _evaluate(lp.basis, lp.starts, lp.initial, s)
    margin = 1e-3
    for i in range(n):
        margin += abs(y[i] - s[i]) / n
    for i in range(n):
        residual = y[i] - s[i]
        s[i], s[n + i] = max(residual, 0.0) + margin, max(-residual, 0.0) + margin
        t[i] = t[n + i] = 0.5
    for row in range(len(lp.bounds)):
        slack = -lp.bounds[row]
        for a in range(4):
            slack += lp.entries[row, a] * lp.initial[lp.columns[row, a]]
        s[2 * n + row], t[2 * n + row] = slack, margin / slack


@vector_kernel
def solve(lp: Programme, y: Floats) -> Floats:
    """Return the β that solves the programme for the response y."""
    size = 2 * len(y) + len(lp.bounds)
    work = np.zeros((7, size))
    s, t, ds, dt, ratio, aim, inverse = (
        work[0], work[1], work[2], work[3], work[4], work[5], work[6],
    )  # fmt: skip
    beta = lp.initial.copy()
    step, weights = np.empty(len(beta)), np.empty(len(y))
    factors = np.empty((len(beta), len(beta)))
    _start(lp, y, s, t)
    for _ in range(_MAX_ITERATIONS):
        gap = _gap(s, ds, 0.0, t, dt, 0.0)
        if gap < _GAP * math.sqrt(size):
            break
        for i in range(size):
            inverse[i] = 1 / t[i]
        for i in range(size):
            ratio[i], aim[i] = s[i] * inverse[i], -s[i]
        _newton_matrix(lp, ratio, weights, factors)
        _newton_step(lp, factors, weights, ratio, t, aim, step, ds, dt)
        predicted = _gap(s, ds, _reach(s, ds, aim), t, dt, _reach(t, dt, aim))
        centre = (predicted / gap) ** 3 * gap / size
        for i in range(size):
            aim[i] = (centre - ds[i] * dt[i]) * inverse[i] - s[i]
        _newton_step(lp, factors, weights, ratio, t, aim, step, ds, dt)
        primal, dual = 0.995 * _reach(s, ds, aim), 0.995 * _reach(t, dt, aim)
        for i in range(size):
            s[i] += primal * ds[i]
        for i in range(size):
            t[i] += dual * dt[i]
        for k in range(len(beta)):
            beta[k] += primal * step[k]
    return beta
