"""Time and memory. The contestants take turns, and every figure is a median over the rounds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np
from sklearn.cluster import KMeans

import store
from harness import (
    OURS,
    PEERS,
    SCRATCH,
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
SMALL = ("kelp", "recipes")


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


def spread(values: list[float], digits: int = 1) -> str:
    """The median and the range."""
    return f"{np.median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def ratio(runs: Rounds, slow: str, fast: str) -> str:
    """One task's time over another's, round by round."""
    return spread([run[slow]["seconds"] / run[fast]["seconds"] for run in runs])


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
    networks += [dense("dense", 4000, 4000), dense("wide", 8, 1_000_000)]
    for name in SMALL:
        if small := real(name):
            store.save(SCRATCH / name, small[0], row_truth=small[1])
            networks.append(Network(name, SCRATCH / name, (11, 11)))
    return networks


def repeats(network: Network, method: str) -> int:
    """Short fits are repeated within a process, so that its warming up is not timed."""
    if network.name in ("paper", *SMALL):
        return 5
    return 3 if method in ("biscore", "products") or (network.name == "dense" and method != "louvain") else 1


def scored(network: Network, method: str, seed: int) -> Result:
    result = network.fit(method, repeats(network, method), seed) | {"error": network.error()}
    return result | ({"q": modularity(network)} if method in ("louvain", "plm", "modules") else {})


def modularity(network: Network) -> float:
    """Barber's Q of the last fit, in which a row and a column with the same label are in one module."""
    matrix = store.load(network.folder).tocoo()
    rows, cols = (store.integers(network.folder, f"{side}_labels") + 1 for side in store.SIDES)
    rows, cols, shares = rows[matrix.row], cols[matrix.col], matrix.data / matrix.data.sum()
    count = max(rows.max(), cols.max()) + 1
    chance = np.bincount(rows, shares, count) @ np.bincount(cols, shares, count)
    return float(shares[rows == cols].sum() - chance)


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
    header("workload", "method", "time", "time / Bi-SCORE's", "peak memory", "error", "Q")
    peers, summary = ["propack", "arpack", "coclustering", "louvain", "plm"], []
    for network in workloads():
        # Those that are compared run next to each other.
        methods = ["arpack", "propack", "biscore", "refined", "coclustering", "block-model"]
        methods += ["modules", "plm", "tree", "louvain"]
        slow = ["lsa"] * (network.name == "text")
        runs = [
            {method: scored(network, method, seed) for method in methods + slow} for seed in range(ROUNDS)
        ]
        results = medians(runs)
        for method in ["biscore", "block-model", "refined", "tree", "modules", *peers, *slow]:
            name, result = PEERS.get(method, f"**{method}**"), results[method]
            times = [seconds(result), "" if method == "biscore" else ratio(runs, method, "biscore")]
            q = f"{np.median([run[method]['q'] for run in runs]):.4f}" if "q" in result else ""
            line([network.name, name, *times, megabytes(result), f"{result['error']:.4f}", q])
        fastest = min(peers, key=lambda peer: results[peer]["seconds"])
        pairs = [
            (fastest, "biscore"),
            ("coclustering", "block-model"),
            ("coclustering", "refined"),
            ("plm", "tree"),
            ("plm", "modules"),
        ]
        summary.append([network.name, *(ratio(runs, *pair) for pair in pairs)])
    ratios = ["SpectralCoclustering / BlockModel", "the same / refined", "PLM / the tree", "PLM / modules"]
    header("workload", "the fastest peer / plain", *ratios)
    for cells in summary:
        line(cells)


def passes() -> None:
    """How often each method reads the edges, and what one reading costs."""
    header("workload", "plain", "refined", "tree", "ns an edge in a product", "to read it alone")
    for network in workloads():
        counts = call(OURS, "passes", network.folder, *network.counts)
        tasks = {
            "product": partial(network.fit, "products", 3),
            "read": partial(call, OURS, "scan", network.edges()),
        }
        # That of "products" is the time of two.
        product, read = (1e9 * result["seconds"] / network.edges() for result in race(tasks).values())
        line(
            [
                network.name,
                *(f"{count:.0f}" for count in counts["passes"]),
                f"{product / 2:.2f}",
                f"{read:.2f}",
            ]
        )


def communities() -> None:
    """The cost in K."""
    header("network", "K = L", "edges", "method", "time", "error")
    networks = [
        drawn(f"clear {count}", "planted", 6000, count, 15, 3 * count) for count in (25, 50, 100, 200)
    ]
    for network in [*networks, drawn("faint 200", "heavy", 6000, 6000, 200, 200, 15, 2)]:
        runs = [{m: scored(network, m, seed) for m in ("biscore", "refined")} for seed in range(ROUNDS)]
        for method, result in medians(runs).items():
            cells = [f"{network.edges():,}", method, seconds(result), f"{result['error']:.3f}"]
            line([*network.name.split(), *cells])


def stages() -> None:
    names = ["packing", "embedding", "clustering"]
    header("workload", *names, "SVD iterations", "fit / products", "one thread / two", "inertia")
    for network in workloads():
        fit = partial(network.fit, repeats=repeats(network, "biscore"))
        tasks = {str(threads): partial(fit, "biscore", threads=threads) for threads in (1, 2)}
        results = race(tasks | {"products": partial(fit, "products", threads=2)}, ROUNDS)
        two = results["2"]
        shares = [f"{two['stages'][name] / two['seconds']:.0%}" for name in names]
        # Each block of up to eight singular vectors takes one more pair of products at the end.
        pairs = two["iterations"] + -(-min(network.counts) // 8)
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
