"""The default scenario in vectorised NumPy, as a speed to compare the product with.

Every consumer is an individual with a state and a draw. Entry and pricing are solved for all markets at once. Nothing
is logged or estimated. Speeds are per second of processor time on one thread. Usage: [TICKS]
"""

import sys
import time

import numpy as np

MARKETS, FIRMS, CONSUMERS = 100, 5, 2000
ALPHA, STAY = 1.5, 4.0
BONUS = np.exp(STAY * np.eye(FIRMS + 1, FIRMS, k=-1))
EYE = np.eye(FIRMS)
BLOCK = 10  # markets whose consumers fit the processor's cache together


def shares_at(weights: np.ndarray, markups: np.ndarray) -> np.ndarray:
    """s_{j|h} as [market, h, j], where `weights` is exp(utility) at a price equal to cost, or 0 if inactive."""
    appeal = weights * np.exp(-ALPHA * markups)
    return appeal[:, None, :] * BONUS / (1 + appeal @ BONUS.T)[:, :, None]


def equilibrium(weights: np.ndarray, bases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Markups and shares: some zeta steps, then Newton."""
    markups = np.full(weights.shape, 1 / ALPHA)
    row, idle = bases[:, None, :], weights == 0
    for step in range(200):
        shares = shares_at(weights, markups)
        squares = shares * shares
        sold, loyal = (row @ shares)[:, 0] + idle, (row @ squares)[:, 0]
        gap = 1 / ALPHA + markups * (loyal / sold - 1)
        if np.abs(gap).max() < 1e-10:
            return markups, shares
        if step < 8 or np.abs(gap).max() > 0.2:
            markups = markups + gap
            continue
        pull = bases[:, :, None] * (shares - ALPHA * markups[:, None, :] * (shares - 2 * squares))
        slope = (pull.sum(1) + sold - loyal)[:, :, None] * EYE - pull.transpose(0, 2, 1) @ shares
        markups = markups + np.linalg.solve(slope, (gap * sold)[:, :, None])[:, :, 0]
    raise ArithmeticError("no price equilibrium")


def main(ticks: int) -> None:
    rng = np.random.Generator(np.random.SFC64(1))
    shape, holders = (MARKETS, FIRMS), FIRMS + 1
    appeal = 3.0 + rng.normal(0, 0.5, shape)
    provider = np.zeros((MARKETS, CONSUMERS), np.uint8)
    offset = np.arange(BLOCK)[:, None] * holders
    counts = np.zeros((MARKETS, holders, holders))
    counts[:, 0, 0] = CONSUMERS
    active = np.zeros(shape, bool)
    firm_ticks = stayers = attached = consumer_time = 0.0
    start = time.process_time()
    for _ in range(ticks):
        bases = counts.sum(1)
        costs = np.exp(0.5 * rng.random(shape))
        fixed = np.exp(5.7 + 0.5 * rng.normal(0, 0.5, shape) + 0.8 * ~active + 0.5 * rng.standard_normal(shape))
        weights = np.exp(appeal - ALPHA * costs)
        solved, profits = np.zeros(shape, bool), np.zeros(shape)
        for j in range(FIRMS):
            active[:, j] = True
            new = np.flatnonzero((active != solved).any(1))  # elsewhere the last firm solved this very line-up
            if len(new):
                markups, shares = equilibrium(weights[new] * active[new], bases[new])
                profits[new], solved[new] = markups * (bases[new, None, :] @ shares)[:, 0], active[new]
            active[:, j] = profits[:, j] >= fixed[:, j]
        costs *= np.exp(0.1 * rng.standard_normal(shape))
        shares = equilibrium(np.exp(appeal - ALPHA * costs) * active, bases)[1]

        consumers_start = time.process_time()
        tails = np.ascontiguousarray(shares[:, :, ::-1].cumsum(2).transpose(2, 0, 1), np.float32)
        for first in range(0, MARKETS, BLOCK):
            block = slice(first, first + BLOCK)
            state = provider[block] + offset
            draws = rng.random(state.shape, np.float32)
            choice = np.zeros(state.shape, np.uint8)
            for tail in tails:
                choice += (draws < tail[block].take(state, mode="wrap")).view(np.uint8)
            provider[block] = choice
            counts[block] = np.bincount((state * holders + choice).ravel(), minlength=BLOCK * holders**2).reshape(
                BLOCK, holders, holders
            )
        consumer_time += time.process_time() - consumers_start
        firm_ticks += active.sum()
        stayers += np.trace(counts[:, 1:, 1:], axis1=1, axis2=2).sum()
        attached += bases[:, 1:].sum()
    elapsed, decisions = time.process_time() - start, ticks * MARKETS * CONSUMERS
    print(
        f"active firms {firm_ticks / ticks / MARKETS:.2f}, pooled churn {1 - stayers / attached:.3f}, {elapsed:.2f} s"
    )
    print(
        f"{decisions / elapsed:,.0f} consumer decisions per second ({decisions / consumer_time:,.0f} in the consumers' stage alone)"
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
