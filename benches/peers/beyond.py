"""Mixed membership beside NMF and LDA, and the cost of following communities through time."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import store
from harness import OURS, SCRATCH, Network, Result, call, drawn, header, line, real, seconds
from timing import ROUNDS, medians, ratio

# Rows, columns, k, mean degree and the share of pure nodes.
MODELS = [
    (1000, 1500, 3, 200, 0.5),
    (1000, 1500, 3, 50, 0.5),
    (1000, 1500, 3, 200, 0.1),
    (1500, 1500, 6, 150, 0.5),
    (1000, 1500, 3, 50, 1),
]
DRAWS = 10


def blended(name: str, seed: int) -> Network:
    """Real rows with known shares: half give up a random part of their counts for another row's."""
    data = real(name)
    assert data is not None
    matrix, labels = data[0].astype(np.int64), data[1]
    random, rows, count = np.random.default_rng(seed), len(labels), labels.max() + 1
    kept = np.maximum(random.random(rows), random.integers(2, size=rows))
    total, weights = sparse.csr_matrix(matrix.shape), np.zeros((rows, count))
    for order, chance in ((np.arange(rows), kept), (random.permutation(rows), 1 - kept)):
        part = matrix[order].tocoo()
        part.data = random.binomial(part.data, chance[part.row])
        weights[np.arange(rows), labels[order]] += np.ravel(part.sum(axis=1))
        total += part
    total.eliminate_zeros()
    store.save(SCRATCH / "blended", total)
    (weights / weights.sum(axis=1, keepdims=True).clip(1)).T.tofile(SCRATCH / "blended" / "true_shares")
    return Network(name, SCRATCH / "blended", (count, count))


def scored(network: Network, method: str) -> Result:
    """The fit's time, and the mean part of a row that goes to the wrong community."""
    result = network.fit(method)
    truth, found = (
        np.fromfile(network.folder / name).reshape(network.counts[0], -1)
        for name in ("true_shares", "shares")
    )
    costs = np.abs(truth[:, None] - found).mean(axis=2)
    return result | {"error": costs[linear_sum_assignment(costs)].sum() / 2}


def draws() -> Iterator[tuple[str, Iterator[Network]]]:
    for model in MODELS:
        yield ", ".join(map(str, model)), (drawn("mixed", "mixed", *model, seed=s) for s in range(DRAWS))
    for name in filter(real, ("classic3", "hmp", "cstr", "celllines")):
        yield f"{name}, blended", (blended(name, seed) for seed in range(DRAWS))


def mixed() -> None:
    """Each round has a new draw."""
    methods, table = ["mixed", "nmf", "lda"], []
    header("network", "error", "NMF's", "LDA's", "time", "NMF's / ours", "LDA's / ours")
    for name, networks in draws():
        runs = [{method: scored(network, method) for method in methods} for network in networks]
        table.append([np.mean([run[method]["error"] for run in runs]) for method in methods])
        times = [seconds(medians(runs)["mixed"]), *(ratio(runs, peer, "mixed") for peer in methods[1:])]
        line([name, *(f"{error:.3f}" for error in table[-1]), *times])
    line(["mean", *(f"{error:.3f}" for error in np.mean(table, axis=0)), "", "", ""])


def history() -> None:
    header("periods", "mean degree", "time", "time / the refined fits'")
    for length, degree in ((10, 6), (10, 30), (20, 6), (40, 6), (80, 6)):
        task = partial(call, OURS, "history", length, degree)
        runs = [task(seed) for seed in range(ROUNDS)]
        line([length, degree, seconds(medians(runs)["together"]), ratio(runs, "together", "alone")])
