"""Dearing and Blevins's iterated EPL for the five-firm design, in plain NumPy with a dense analytic Jacobian.

Usage: epl_numpy.py firms.csv ROUNDS. It prints the median seconds of one fit, and then the estimates.
It has marketloop's first stage, three starts, tolerance and early stop near a known maximum. It takes its errors from the
last step's information, which costs less than marketloop's observed information.
"""

import itertools
import statistics
import sys
import time

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FIRMS, LEVELS, DISCOUNT, TOLERANCE, NEAR = 5, 5, 0.95, 1e-7, 2e-3
CHAIN = np.diag([0.8, 0.6, 0.6, 0.6, 0.8]) + 0.2 * (np.eye(LEVELS, k=1) + np.eye(LEVELS, k=-1))
PROFILES = np.array(list(itertools.product([0.0, 1.0], repeat=FIRMS)))
LEVEL = np.repeat(np.arange(LEVELS), len(PROFILES))
WAS = np.tile(PROFILES, (LEVELS, 1))
STATES = len(LEVEL)
RIVALRY = np.log(1 + PROFILES.sum(axis=1, keepdims=True) - PROFILES).T
RIVALS = FIRMS + 1


def logistic(index: Array) -> Array:
    return 1 / (1 + np.exp(-index))


def logit(x: Array, offset: Array, ins: Array, totals: Array, start: Array, ridge: float = 0) -> tuple[Array, Array]:
    """The maximum of a binomial logit by Newton's method, and its information."""
    beta = start
    for _ in range(100):
        p = logistic(offset + x @ beta)
        information = x.T @ (x * (totals * p * (1 - p))[:, None]) + ridge * np.eye(len(beta))
        step = np.linalg.solve(information, x.T @ (ins - totals * p) - ridge * beta)
        beta = beta + step
        if np.abs(step).max() < 1e-9:
            return beta, information
    raise ArithmeticError("the logit did not converge")


def beliefs(chances: Array, firm: int, choice: int, rival: int | None = None) -> Array:
    """By state, each profile's probability given the firm's choice, or its derivative in a rival's chance."""
    factors = np.where(PROFILES.T[:, None, :] == 1, chances[:, :, None], 1 - chances[:, :, None])
    factors[firm] = PROFILES[:, firm] == choice
    if rival is not None:
        factors[rival] = 2 * PROFILES[:, rival] - 1
    return factors.prod(axis=0)


def transition(profiles: Array) -> Array:
    return (CHAIN[LEVEL][:, :, None] * profiles[:, None, :]).reshape(STATES, STATES)


def regressors(firm: int, profiles: Array) -> Array:
    """Those of operating: the firms' constants, size, rivals and entry."""
    return np.column_stack(
        [np.tile(np.eye(FIRMS)[firm], (STATES, 1)), LEVEL + 1, profiles @ RIVALRY[firm], 1 - WAS[:, firm]]
    )


def maximise(slopes: Array, offset: Array, ins: Array, totals: Array, start: Array) -> tuple[Array, Array, Array]:
    """For choice-specific values that are linear in the parameters: the estimates, their information, and the values."""
    x = (slopes[:, 1] - slopes[:, 0]).reshape(FIRMS * STATES, -1)
    theta, information = logit(x, (offset[:, 1] - offset[:, 0]).ravel(), ins.ravel(), totals.ravel(), start)
    return theta, information, offset + slopes @ theta


def two_step(chances: Array, ins: Array, totals: Array) -> tuple[Array, Array, Array]:
    linear = np.zeros((FIRMS, 2, STATES, FIRMS + 4))
    for j, p in enumerate(chances):
        out, operates = transition(beliefs(chances, j, 0)), transition(beliefs(chances, j, 1))
        x = regressors(j, beliefs(chances, j, 1))
        flow = np.column_stack([p[:, None] * x, -p * np.log(p) - (1 - p) * np.log(1 - p)])
        value = np.linalg.solve(np.eye(STATES) - DISCOUNT * (out + p[:, None] * (operates - out)), flow)
        linear[j] = DISCOUNT * out @ value, DISCOUNT * operates @ value
        linear[j, 1, :, :-1] += x
    return maximise(linear[..., :-1], linear[..., -1], ins, totals, np.zeros(FIRMS + 3))


def efficient_step(theta: Array, values: Array, ins: Array, totals: Array) -> tuple[Array, Array, Array]:
    chances = logistic(values[:, 1] - values[:, 0])
    surplus = np.logaddexp(values[:, 0], values[:, 1])
    jacobian = np.eye(values.size).reshape(values.shape * 2)
    right = np.zeros((FIRMS, 2, STATES, FIRMS + 4))
    diagonal = np.arange(STATES)
    for j, choice in itertools.product(range(FIRMS), range(2)):
        profiles = beliefs(chances, j, choice)
        ahead = DISCOUNT * transition(profiles)
        right[j, choice, :, :-1] = choice * regressors(j, profiles)
        right[j, choice, :, -1] = ahead @ surplus[j] - values[j, choice]
        jacobian[j, choice, :, j, 0] -= ahead * (1 - chances[j])
        jacobian[j, choice, :, j, 1] -= ahead * chances[j]
        outcomes = DISCOUNT * (CHAIN @ surplus[j].reshape(LEVELS, -1))[LEVEL] + choice * theta[RIVALS] * RIVALRY[j]
        for k in set(range(FIRMS)) - {j}:
            slope = (beliefs(chances, j, choice, k) * outcomes).sum(axis=1) * chances[k] * (1 - chances[k])
            jacobian[j, choice, diagonal, k, 0, diagonal] += slope
            jacobian[j, choice, diagonal, k, 1, diagonal] -= slope
    solved = np.linalg.solve(jacobian.reshape(values.size, -1), right.reshape(values.size, -1)).reshape(right.shape)
    return maximise(solved[..., :-1], values + solved[..., -1], ins, totals, theta)


def fit(rows: Array) -> tuple[Array, Array]:
    """The estimates and their errors, from was_active, active and size by market and firm."""
    state = ((rows[:, 0, 2] - 1) * len(PROFILES) + rows[:, :, 0] @ 2.0 ** np.arange(FIRMS)[::-1]).astype(int)
    ins = np.array([np.bincount(state, rows[:, j, 1], STATES) for j in range(FIRMS)])
    totals = np.tile(np.bincount(state, minlength=STATES).astype(float), (FIRMS, 1))
    x = np.column_stack([np.ones(STATES), 2 * WAS - 1, LEVEL / 2 - 1])
    first = np.array([x @ logit(x, np.zeros(STATES), k, n, np.zeros(FIRMS + 2), 0.01)[0] for k, n in zip(ins, totals)])
    scattered = first + 0.5 * np.random.default_rng(1).normal(size=(FIRMS, 1))
    found: list[tuple[float, Array, Array, Array]] = []
    for start in logistic(first), (ins + logistic(first)) / (totals + 1), logistic(scattered):
        theta, information, values = two_step(start, ins, totals)
        for _ in range(100):
            before = values[:, 1] - values[:, 0]
            theta, information, values = efficient_step(theta, values, ins, totals)
            index = values[:, 1] - values[:, 0]
            if np.abs(index - before).max() < TOLERANCE:
                height = float((ins * index - totals * np.logaddexp(0, index)).sum())
                found.append((height, theta, information, logistic(index)))
                break
            if any(np.abs(logistic(index) - known).max() < NEAR for *_, known in found):
                break
    _, theta, information, _ = max(found, key=lambda one: one[0])
    return theta, np.sqrt(np.diag(np.linalg.inv(information)))


def main(path: str, rounds: int) -> None:
    table = np.genfromtxt(path, delimiter=",", names=True)
    rows = np.column_stack([table[name] for name in ("was_active", "active", "size")]).reshape(-1, FIRMS, 3)
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        theta, _ = fit(rows)
        seconds.append(time.perf_counter() - start)
    print(statistics.median(seconds), *theta)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
