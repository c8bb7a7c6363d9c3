"""Time and memory. The contestants take turns, and every figure is a median over the rounds."""

import shutil
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.io import mmwrite
from sklearn.cluster import KMeans

import store
from harness import (
    OURS,
    PEERS,
    SCRATCH,
    THEIRS,
    Network,
    Result,
    call,
    drawn,
    header,
    line,
    megabytes,
    real,
    seconds,
)

ROUNDS = 5


Rounds = list[dict[str, Result]]


def take_turns(tasks: Mapping[str, Callable[[], Result]], rounds: int = ROUNDS) -> Rounds:
    return [{name: task() for name, task in tasks.items()} for _ in range(rounds)]


def medians(runs: Rounds) -> dict[str, Result]:
    """Each task's run with the median time."""
    return {
        name: sorted((run[name] for run in runs), key=lambda r: r["seconds"])[len(runs) // 2]
        for name in runs[0]
    }


def race(tasks: Mapping[str, Callable[[], Result]], rounds: int = ROUNDS) -> dict[str, Result]:
    return medians(take_turns(tasks, rounds))


def ratio(runs: Rounds, slow: str, fast: str) -> str:
    """One task's time over another's: the median of the rounds, and their range."""
    ratios = [run[slow]["seconds"] / run[fast]["seconds"] for run in runs]
    return f"{np.median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"


def dense(name: str, rows: int, cols: int) -> Network:
    """The paper's first scenario with a rho of 4, which fills about half the cells."""
    random = np.random.default_rng(1)
    z, w = random.integers(2, size=rows), random.integers(3, size=cols)
    strengths = np.array([[1.0, 0.1, 0.2], [0.3, 0.9, 0.1]])[np.ix_(z, w)]
    means = random.uniform(1, 2, (rows, 1)) * strengths * random.uniform(1, 2, cols)
    counts = random.poisson(means)
    # SpectralCoclustering fails on an empty column, so each gets its likeliest edge.
    empty = np.flatnonzero(~counts.any(axis=0))
    counts[means[:, empty].argmax(axis=0), empty] = 1
    store.save(SCRATCH / name, counts, row_truth=z, column_truth=w)
    return Network(name, SCRATCH / name, (2, 3), dense=True)


def heavy(name: str, cols: int) -> Network:
    return drawn(name, "heavy", 2 * cols, cols, 8, 8, 50, 4)


@cache
def workloads() -> list[Network]:
    networks = [drawn("paper", "paper", 5), heavy("large", 100_000)]
    if text := real("ng20"):
        store.save(SCRATCH / "text", text[0], row_truth=text[1])
        networks.insert(1, Network("text", SCRATCH / "text", (20, 20)))
    return [*networks, dense("dense", 4000, 4000), dense("wide", 8, 1_000_000)]


def repeats(network: Network, method: str) -> int:
    """Short fits are repeated within a process, so that its warming up is not timed."""
    if network.name == "paper":
        return 5
    return 3 if method in ("biscore", "products") or (network.name == "dense" and method != "louvain") else 1


def scored(network: Network, method: str) -> Result:
    return network.fit(method, repeats(network, method)) | {"error": network.error()}


def inertia_ratio(network: Network) -> float:
    """Our k-means inertia over scikit-learn's on the same points, on the worse side."""
    network.fit("biscore")
    ratios = []
    for side, count in zip(store.SIDES, network.counts, strict=True):
        labels = store.integers(network.folder, f"{side}_labels")
        points = np.fromfile(network.folder / f"{side}_points").reshape(-1, len(labels)).T
        groups = [points[labels == label] for label in range(labels.max() + 1)]
        ours = sum(((group - group.mean(axis=0)) ** 2).sum() for group in groups)
        ratios.append(ours / KMeans(count, n_init=10, random_state=0).fit(points[labels >= 0]).inertia_)
    return float(max(ratios))


def speed() -> None:
    header("workload", "method", "time", "time / Bi-SCORE's", "peak memory", "error")
    trees = []
    for network in workloads():
        methods = ["biscore", "refined", "tree", "propack", "arpack", "coclustering", "louvain"]
        runs = take_turns({method: partial(scored, network, method) for method in methods})
        for method, result in medians(runs).items():
            name = PEERS.get(method, f"**{method}**")
            times = [seconds(result), "" if method == "biscore" else ratio(runs, method, "biscore")]
            line([network.name, name, *times, megabytes(result), f"{result['error']:.4f}"])
        trees.append([network.name, ratio(runs, "refined", "coclustering"), ratio(runs, "tree", "louvain")])
    header("workload", "refined's time / SpectralCoclustering's", "the tree's time / Louvain's")
    for cells in trees:
        line(cells)


def stages() -> None:
    names = ["packing", "embedding", "clustering"]
    header("workload", *names, "SVD iterations", "fit / products", "one thread / two", "inertia")
    for network in workloads():
        fit = partial(network.fit, repeats=repeats(network, "biscore"))
        tasks = {str(threads): partial(fit, "biscore", threads=threads) for threads in (1, 2)}
        results = race(tasks | {"products": partial(fit, "products", threads=2)}, ROUNDS)
        two = results["2"]
        shares = [f"{two['stages'][name] / two['seconds']:.0%}" for name in names]
        # Each block of four singular vectors takes one more pair of products at the end.
        pairs = two["iterations"] + -(-min(network.counts) // 4)
        ratios = [
            two["seconds"] / (pairs * results["products"]["seconds"]),
            results["1"]["seconds"] / two["seconds"],
        ]
        cells = [*(f"{value:.2f}" for value in ratios), f"{inertia_ratio(network):.4f}"]
        line([network.name, *shares, two["iterations"], *cells])

    header("choosing K and L, true pair", "time", "time / one refined fit's")
    for setting in (1, 22, 23, 24):
        network = drawn("choice", "paper", setting)
        search = replace(network, counts=(10, 10))
        runs = take_turns(
            {"all": partial(search.fit, "select", 3), "one": partial(network.fit, "refined", 3)}
        )
        name = f"{network.counts}, {network.edges():,} edges"
        line([name, seconds(medians(runs)["all"]), ratio(runs, "all", "one")])


def scale() -> None:
    networks = [heavy("large", 100_000), heavy("huge", 1_000_000)]
    header("method", "edges", "time", "time an edge / that on large", "peak memory", "error")
    huge = networks[1]
    for method in ("biscore", "refined"):
        results = race({network.name: partial(network.fit, method) for network in networks}, 3)
        small, big = (results[network.name]["seconds"] / network.edges() for network in networks)
        cells = [f"{big / small:.2f}", megabytes(results["huge"]), f"{huge.error():.4f}"]
        line([method, f"{huge.edges():,}", seconds(results["huge"]), *cells])
    shutil.rmtree(networks[1].folder)


def readers() -> None:
    header("file", "edges", "ours", "peak memory", "peer", "peak memory", "peer's time / ours")
    for cols in (10_000, 100_000):
        matrix = store.load(heavy("file", cols).folder).astype(np.int64)
        files = {name: SCRATCH / "file" / name for name in ("by_row.mtx", "by_column.mtx", "named.csv")}
        mmwrite(files["by_row.mtx"], matrix)
        mmwrite(files["by_column.mtx"], matrix.tocsc())
        edges = matrix.tocoo()
        ends = {"source": edges.row, "target": edges.col}
        named = {end: pd.Series(nodes).map(f"{end} {{}}".format) for end, nodes in ends.items()}
        pd.DataFrame(named | {"weight": edges.data}).sample(frac=1, random_state=0).to_csv(
            files["named.csv"], index=False
        )
        for name, file in files.items():
            tasks = {"ours": partial(call, OURS, "read", file), "peer": partial(call, THEIRS, "read", file)}
            ours, peer = race(tasks, 3 if name == "named.csv" else 7).values()
            cells = [cell for result in (ours, peer) for cell in (seconds(result), megabytes(result))]
            line([name, f"{matrix.nnz:,}", *cells, f"{peer['seconds'] / ours['seconds']:.1f}"])
