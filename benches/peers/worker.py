"""The peers' side of the comparison. It takes the same tasks as benches/worker.rs."""

import argparse
import json
import re
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import networkit
import numpy as np
import pandas as pd
from scipy.io import mmread
from scipy.sparse.linalg import svds
from sklearn.cluster import KMeans, SpectralCoclustering
from sklearn.decomposition import NMF, LatentDirichletAllocation, TruncatedSVD
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import normalize
from sknetwork.clustering import Louvain

import store
from store import Array


def scipy_biscore(matrix: Any, counts: tuple[int, int], seed: int, **solver: Any) -> list[Array]:
    left, values, right = svds(matrix, k=min(counts), random_state=seed, **solver)
    order = values.argsort()[::-1]
    labels = []
    for vectors, count in zip((left[:, order], right.T[:, order]), counts, strict=True):
        limit = np.log(vectors.shape[0])
        points = np.nan_to_num(vectors[:, 1:] / vectors[:, [0]]).clip(-limit, limit)
        labels.append(KMeans(count, n_init=10, random_state=seed).fit(points).labels_)
    return labels


def lsa(matrix: Any, count: int, seed: int) -> list[Array]:
    """Sublinear tf-idf, 100 components, unit rows and k-means. It labels only the rows."""
    scores = TfidfTransformer(sublinear_tf=True).fit_transform(matrix)
    points = TruncatedSVD(min(100, min(matrix.shape) - 1), random_state=seed).fit_transform(scores)
    rows = KMeans(count, n_init=10, random_state=seed).fit(normalize(points)).labels_
    return [rows, np.full(matrix.shape[1], -1)]


def graph_of(matrix: Any) -> Any:
    """NetworKit's graph, in which the columns follow the rows."""
    edges = matrix.tocoo()
    graph = networkit.Graph(sum(matrix.shape), weighted=True)
    ends = edges.row.astype(np.uint64), (edges.col + matrix.shape[0]).astype(np.uint64)
    graph.addEdges((edges.data.astype(np.float64), ends))
    return graph


def plm(graph: Any, rows: int, seed: int) -> list[Array]:
    """NetworKit's parallel Louvain, on two threads."""
    networkit.setNumberOfThreads(2)
    networkit.setSeed(seed, False)
    labels = networkit.community.PLM(graph).run().getPartition().getVector()
    return np.split(np.asarray(labels), [rows])


def fit(method: str, matrix: Any, counts: tuple[int, int], seed: int) -> list[Array]:
    if method == "propack":
        return scipy_biscore(matrix, counts, seed, solver="propack")
    if method == "arpack":
        return scipy_biscore(matrix, counts, seed, tol=1e-3)
    if method == "lsa":
        return lsa(matrix, counts[0], seed)
    if method == "plm":
        return plm(graph_of(matrix), matrix.shape[0], seed)
    if method == "coclustering":
        model = SpectralCoclustering(min(counts), random_state=seed).fit(matrix)
        return [model.row_labels_, model.column_labels_]
    model = Louvain(random_state=seed).fit(matrix, force_bipartite=True)
    return [model.labels_row_, model.labels_col_]


def shares(method: str, matrix: Any, count: int, seed: int) -> Array:
    """The part of each row's weight that each component explains."""
    if method == "lda":
        weights = LatentDirichletAllocation(count, random_state=seed).fit_transform(matrix)
    else:
        model = NMF(count, solver="mu", beta_loss="kullback-leibler", random_state=seed)
        weights = model.fit_transform(matrix) * model.components_.sum(axis=1)
    return np.asarray(normalize(weights, "l1"))


def read(file: Path) -> Any:
    if file.suffix == ".mtx":
        return mmread(file).tocsr()
    frame = pd.read_csv(file)
    return [pd.factorize(frame[end]) for end in ("source", "target")]


def resident(field: str) -> int:
    """A figure from Linux's account of this process's memory, in bytes; 0 elsewhere."""
    with suppress(OSError):
        if found := re.search(field + r":\s+(\d+)", Path("/proc/self/status").read_text()):
            return 1024 * int(found[1])
    return 0


def measure(task: Callable[[], Any], repeats: int) -> Any:
    """Prints the median time and the most memory, and returns the task's result."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    before, times = resident("VmRSS"), []
    for _ in range(repeats):
        start = time.perf_counter()
        result = task()
        times.append(time.perf_counter() - start)
    print(json.dumps({"seconds": float(np.median(times)), "bytes": resident("VmHWM") - before}))
    return result


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("task", choices=["fit", "read"])
    parser.add_argument("path", type=Path)
    parser.add_argument("method", nargs="?")
    parser.add_argument("counts", type=int, nargs="*")
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--dense", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    if options.task == "read":
        measure(lambda: read(options.path), options.repeats)
        return
    matrix = store.load(options.path)
    if options.dense and options.method not in ("louvain", "plm"):
        matrix = matrix.toarray()
    k, l = options.counts
    if options.method in ("nmf", "lda"):
        found = measure(lambda: shares(options.method, matrix, k, options.seed), options.repeats)
        found.T.tofile(options.path / "shares")
        return
    if options.method == "plm":
        graph = graph_of(matrix)
        labels = measure(lambda: plm(graph, matrix.shape[0], options.seed), options.repeats)
    else:
        labels = measure(lambda: fit(options.method, matrix, (k, l), options.seed), options.repeats)
    for side, found in zip(store.SIDES, labels, strict=True):
        found.astype(np.int64).tofile(options.path / f"{side}_labels")


if __name__ == "__main__":
    main()
