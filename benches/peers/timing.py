"""Time and memory. The contestants take turns, and each keeps its best time."""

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

ROUNDS = 3


def race(tasks: Mapping[str, Callable[[], Result]], rounds: int = ROUNDS) -> dict[str, Result]:
    runs = [{name: task() for name, task in tasks.items()} for _ in range(rounds)]
    return {name: min((run[name] for run in runs), key=lambda r: r["seconds"]) for name in tasks}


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
        return 20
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
    header("workload", "method", "time", "over ours", "peak memory", "error")
    for network in workloads():
        methods = ["biscore", "refined", *PEERS]
        results = race({method: partial(scored, network, method) for method in methods})
        for method, result in results.items():
            ratio = f"{result['seconds'] / results['biscore']['seconds']:.1f}"
            name = PEERS.get(method, f"**{method}**")
            line([network.name, name, seconds(result), ratio, megabytes(result), f"{result['error']:.4f}"])


def stages() -> None:
    names = ["packing", "embedding", "clustering"]
    header("workload", *names, "SVD iterations", "fit over products", "one thread over two", "inertia")
    for network in workloads():
        fit = partial(network.fit, repeats=repeats(network, "biscore"))
        tasks = {str(threads): partial(fit, "biscore", threads=threads) for threads in (1, 2)}
        results = race(tasks | {"products": partial(fit, "products", threads=2)}, 2 * ROUNDS)
        two = results["2"]
        shares = [f"{two['stages'][name] / two['seconds']:.0%}" for name in names]
        # Each block of four singular vectors takes one more pair of products at the end.
        pairs = two["iterations"] + -(-min(network.counts) // 4)
        ratios = [
            two["seconds"] / (pairs * results["products"]["seconds"]),
            results["1"]["seconds"] / two["seconds"],
        ]
        cells = [*(f"{ratio:.2f}" for ratio in ratios), f"{inertia_ratio(network):.4f}"]
        line([network.name, *shares, two["iterations"], *cells])

    header("choosing K and L, true pair", "time", "over one refined fit")
    for setting in (1, 22, 23, 24):
        network = drawn("choice", "paper", setting)
        search = replace(network, counts=(10, 10))
        results = race({"all": partial(search.fit, "select", 3), "one": partial(network.fit, "refined", 10)})
        ratio = results["all"]["seconds"] / results["one"]["seconds"]
        line([f"{network.counts}, {network.edges():,} edges", seconds(results["all"]), f"{ratio:.1f}"])


def scale() -> None:
    networks = [heavy("large", 100_000), heavy("huge", 1_000_000)]
    header("method", "edges", "time", "time per edge over large", "peak memory", "allowance", "error")
    for method in ("biscore", "refined"):
        tasks = {network.name: partial(network.fit, method) for network in networks}
        results = race(tasks, 2)
        unit = results["large"]["seconds"] / networks[0].edges()
        for network in networks:
            result, edges = results[network.name], network.edges()
            allowance = {"bytes": 16 * edges + 600 * store.integers(network.folder, "shape").sum()}
            ratio = f"{result['seconds'] / edges / unit:.2f}"
            memory = [megabytes(result), megabytes(allowance)]
            line([method, f"{edges:,}", seconds(result), ratio, *memory, f"{network.error():.4f}"])
    shutil.rmtree(networks[1].folder)


def readers() -> None:
    header("file", "edges", "ours", "peak memory", "peer", "peak memory", "peer over ours")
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
            ours, peer = race(tasks, 2 if name == "named.csv" else 7).values()
            cells = [cell for result in (ours, peer) for cell in (seconds(result), megabytes(result))]
            line([name, f"{matrix.nnz:,}", *cells, f"{peer['seconds'] / ours['seconds']:.1f}"])
