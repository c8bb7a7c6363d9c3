"""Large networks: reading them, a billion edges, and several ranks."""

import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import mmwrite

import store
from harness import OURS, SCRATCH, THEIRS, built, call, header, line, megabytes, seconds
from timing import ROUNDS, heavy, medians, race, ratio, spread, take_turns


def allowance(edges: int, nodes: int) -> str:
    """9 bytes an edge and 600 a node."""
    return megabytes({"bytes": 9 * edges + 600 * nodes})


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
            runs = take_turns(tasks, 3 * ROUNDS if cols < 100_000 else ROUNDS)
            cells = [cell(result) for result in medians(runs).values() for cell in (seconds, megabytes)]
            line([name, f"{matrix.nnz:,}", *cells, ratio(runs, "peer", "ours")])

    header("streamed file", "time to read and fit", "peak memory", "allowance")
    for name, file in files.items():
        result = race({name: partial(call, OURS, "stream", file, "biscore")})[name]
        line([name, seconds(result), megabytes(result), allowance(matrix.nnz, sum(matrix.shape))])
    shutil.rmtree(SCRATCH / "file")


def scale() -> None:
    """Needs 12 GB of memory. A round takes minutes, so there is one."""
    large, rows = heavy("large", 100_000), 2_000_000
    header("method", "edges", "time", "time an edge / that on large", "peak memory", "allowance", "error")
    for method in ("biscore", "block-model", "tree"):
        huge = partial(call, OURS, "generate", rows, 501, method)
        runs = take_turns({"large": partial(large.fit, method, 3), "huge": huge}, 1)
        result = medians(runs)["huge"]
        sizes = result["edges"] / large.edges()
        ratios = spread([run["huge"]["seconds"] / run["large"]["seconds"] / sizes for run in runs], 2)
        memory = [megabytes(result), allowance(result["edges"], rows + rows // 2)]
        line([method, f"{result['edges']:,}", seconds(result), ratios, *memory, f"{result['error']:.4f}"])


def ranks() -> None:
    """Needs OpenMPI. Each rank has one thread."""
    program = built("ranks", Path("mpi"))
    mpirun = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"]
    mpirun += ["--mca", "btl", "self,vader", "-n"]
    header("method", "ranks", "time", "a rank's peak memory", "sent an iteration", "sent in all", "ARI")
    for method in ("biscore", "refined"):
        commands = {count: [*mpirun, count, *program] for count in "123"}
        tasks = {
            n: partial(call, command, 100_000, 500, method, threads=1) for n, command in commands.items()
        }
        for count, result in race(tasks).items():
            sent = [f"{result[key] / 1e6:,.1f} MB" for key in ("step", "sent")]
            line([method, count, seconds(result), megabytes(result), *sent, f"{result['agreement']:.4f}"])
