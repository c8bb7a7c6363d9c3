"""Runs a task in a fresh process of either worker, and scores and prints what comes back."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import mmread
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

import store
from store import Array

SCRATCH = Path(os.environ["BISCORE_SCRATCH"])
OURS = [os.environ["BISCORE_WORKER"]]
THEIRS = [sys.executable, "-B", str(Path(__file__).with_name("worker.py"))]
PEERS = {
    "propack": "SciPy, PROPACK",
    "arpack": "SciPy, ARPACK",
    "coclustering": "SpectralCoclustering",
    "louvain": "Louvain",
    "plm": "NetworKit's PLM",
    "lsa": "LSA",
    "nmf": "NMF",
    "lda": "LDA",
}

Result = dict[str, Any]


def call(worker: list[str], *arguments: object, threads: int | None = None) -> Result:
    limit = {} if threads is None else {"RAYON_NUM_THREADS": str(threads)}
    command = worker + [str(argument) for argument in arguments]
    output = subprocess.run(command, env=os.environ | limit, stdout=subprocess.PIPE, check=True)
    result: Result = json.loads(output.stdout)
    return result


@dataclass
class Network:
    name: str
    folder: Path
    counts: tuple[int, int]
    dense: bool = False

    def fit(self, method: str, repeats: int = 1, seed: int = 0, threads: int | None = None) -> Result:
        flags = ["--repeats", repeats, "--seed", seed] + ["--dense"] * self.dense
        worker = THEIRS if method in PEERS else OURS
        return call(worker, "fit", self.folder, method, *self.counts, *flags, threads=threads)

    def labels(self, side: str) -> tuple[Array, Array]:
        """The true labels and those of the last fit, among the nodes that it labelled."""
        found = store.integers(self.folder, f"{side}_labels")
        return store.integers(self.folder, f"{side}_truth")[found >= 0], found[found >= 0]

    def error(self) -> float:
        """The last fit's error rate, on the worse of the sides that have true labels."""
        sides = [side for side in store.SIDES if (self.folder / f"{side}_truth").exists()]
        return max(error_rate(*pair) for pair in map(self.labels, sides) if len(pair[0]))

    def edges(self) -> int:
        return (self.folder / "weights").stat().st_size // 8


def error_rate(truth: Array, found: Array) -> float:
    table = contingency_matrix(truth, found)
    return float(1 - table[linear_sum_assignment(table, maximize=True)].sum() / len(truth))


def built(bench: str, crate: Path) -> list[str]:
    """The command of a benchmark of another crate."""
    command = ["cargo", "bench", "--bench", bench, "--no-run", "--message-format=json-render-diagnostics"]
    command += ["--target-dir", str(SCRATCH.parent)]
    output = subprocess.run(command, cwd=crate, stdout=subprocess.PIPE, check=True).stdout
    messages = map(json.loads, output.splitlines())
    return [m["executable"] for m in messages if m.get("executable") and m["target"]["name"] == bench]


def drawn(name: str, *family: object, seed: int = 1) -> Network:
    """A network from the crate's sampler: see `Task::Draw` in benches/worker.rs."""
    counts = call(OURS, "draw", SCRATCH / name, seed, *family)
    return Network(name, SCRATCH / name, (counts["k"], counts["l"]))


def real(name: str) -> tuple[Any, Array] | None:
    """A real network and its rows' true labels, if BISCORE_DATA has it."""
    folder = Path(os.environ.get("BISCORE_DATA", "")) / "data" / name
    if not folder.is_dir():
        print(f"skipping {name}: set BISCORE_DATA to include it", file=sys.stderr)
        return None
    names = (folder / "row_labels.txt").read_text().splitlines()
    return mmread(next(folder.glob("matrix.mtx*"))).tocsr(), np.unique(names, return_inverse=True)[1]


def header(*cells: str) -> None:
    print()
    line(cells)
    print("|---" * len(cells) + "|")


def line(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def seconds(result: Result) -> str:
    time = result["seconds"]
    return f"{time:.3g} s" if time >= 1 else f"{1000 * time:.3g} ms"


def megabytes(result: Result) -> str:
    return f"{result['bytes'] / 1e6:,.0f} MB"
