"""Accuracy on real and simulated networks."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import normalized_mutual_info_score

import store
from harness import PEERS, SCRATCH, Network, drawn, header, line, real
from worker import fit

SEEDS = 5
REAL = {
    "classic3": 3,
    "cstr": 4,
    "webace": 20,
    "ng20": 20,
    "cora_words": 7,
    "polblogs": 2,
    "senate109": 3,
    "pbmc700": 10,
    "worm": 10,
    "hmp": 4,
    "email": 40,
    "votes": 2,
    "zoo": 7,
    "digits": 10,
    "citeseer": 6,
    "airports": 8,
    "birds": 6,
    "cattle": 15,
    "celllines": 5,
    "flickr": 9,
    "kelp": 11,
    "recipes": 11,
    "soybean": 19,
    "unvotes": 5,
    "wals": 10,
}
# Rows, columns, K, L, mean degree and tail.
HEAVY = [
    (3000, 4000, 2, 2, 5, 2.0),
    (3000, 4000, 3, 3, 10, 1.5),
    (3000, 4000, 4, 6, 30, 1.5),
    (5000, 5000, 8, 8, 20, 2.0),
]


def giant(name: str, matrix: sparse.csr_matrix, counts: tuple[int, int], *truths: store.Array) -> Network:
    """The largest component, since not every peer copes with the rest."""
    pieces = connected_components(sparse.bmat([[None, matrix], [matrix.T, None]]))[1]
    kept = np.split(pieces == np.bincount(pieces).argmax(), [matrix.shape[0]])
    labels = {
        f"{side}_truth": truth[keep] for side, truth, keep in zip(store.SIDES, truths, kept, strict=False)
    }
    store.save(SCRATCH / name, matrix[kept[0]][:, kept[1]], **labels)
    return Network(name, SCRATCH / name, counts)


def run(network: Network, method: str, seed: int) -> None:
    """Leaves the labels in the network's folder. Nothing is timed, so the peers run in here."""
    if method not in PEERS:
        network.fit(method, seed=seed)
        return
    labels = fit(method, store.load(network.folder), network.counts, seed)
    for side, found in zip(store.SIDES, labels, strict=True):
        found.astype(np.int64).tofile(network.folder / f"{side}_labels")


def labelled() -> None:
    """The rows' mean NMI, and for a method that is not told K, its median count."""
    told = ["biscore", "nbisc", "bisc", "dhillon", "block-model", "coclustering", "lsa"]
    methods = [*told, "tree", "modules", "louvain", "plm"]
    header("data", "K", *(PEERS.get(method, method) for method in methods))
    table = []
    for name, count in REAL.items():
        if not (data := real(name)):
            continue
        network = giant(name, data[0], (count, count), data[1])
        scores, cells = [], []
        for method in methods:
            runs = []
            for seed in range(SEEDS):
                run(network, method, seed)
                truth, found = network.labels("row")
                runs.append((normalized_mutual_info_score(truth, found), len(np.unique(found))))
            scores.append(np.mean(runs, axis=0)[0])
            chosen = "" if method in told else f" ({np.median(runs, axis=0)[1]:.0f})"
            cells.append(f"{scores[-1]:.3f}{chosen}")
        table.append(scores)
        line([name, count, *cells])
    if table:
        line(["mean", "", *(f"{score:.3f}" for score in np.mean(table, axis=0))])


def mean_errors(family: tuple[object, ...], methods: list[str], seeds: int) -> store.Array:
    errors = np.zeros(len(methods))
    for seed in range(seeds):
        whole = drawn("simulated", *family, seed=seed)
        truths = [store.integers(whole.folder, f"{side}_truth") for side in store.SIDES]
        network = giant("component", store.load(whole.folder), whole.counts, *truths)
        for i, method in enumerate(methods):
            run(network, method, seed)
            errors[i] += network.error() / seeds
    return errors


def simulated() -> None:
    methods = ["biscore", "arpack", "nbisc", "bisc", "dhillon", "block-model", "coclustering", "louvain"]
    header("size", "K, L", "mean degree", "tail", *(PEERS.get(method, method) for method in methods))
    for n, m, k, l, degree, tail in HEAVY:
        errors = mean_errors(("heavy", n, m, k, l, degree, tail), methods, 20)
        line([f"{n} x {m}", f"{k}, {l}", degree, tail, *(f"{error:.4f}" for error in errors)])

    gaps = [np.subtract(*mean_errors(("paper", setting), ["biscore", "arpack"], 20)) for setting in range(25)]
    print(
        f"\nIn the paper's settings, our mean error less SciPy's is from {min(gaps):.4f} to {max(gaps):.4f}."
    )
