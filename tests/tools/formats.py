"""Checks the readers against files from each format's usual tool, and the writers against its reader.

python formats.py PATH_OF_THE_CLUSTER_EXAMPLE
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import igraph
import networkx
import numpy
import openpyxl
import pandas
import scipy
import xlwt
from sklearn.datasets import dump_svmlight_file

CLUSTER = str(Path(sys.argv[1]).resolve())
ROWS = ["Zoé", 'say "hi" now', "a & <b>", "007"]
COLS = ["go club", "x,y", "polo", "né", "tea"]
MATRIX = numpy.array([[5, 4, 1, 0, 0], [4, 5.125, 0, 1, 0], [1, 0, 5, 4, 3], [0, 1, 4, 5, 2]])
EDGES = {(ROWS[i], COLS[j]): float(MATRIX[i, j]) for i, j in zip(*MATRIX.nonzero(), strict=True)}
FRAME = pandas.DataFrame([(*ends, w) for ends, w in EDGES.items()], columns=["who", "what", "hours"])
TABLE = pandas.DataFrame(MATRIX, index=ROWS, columns=COLS)
SPARSE = scipy.sparse.csr_matrix(MATRIX)


def cluster(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([CLUSTER, *arguments], capture_output=True, text=True, check=False)


def edges_of(graph: Any, name: Callable[[Any], str]) -> dict[tuple[str, str], float]:
    """From the row to the column, in a networkx graph whose nodes have a side."""
    turned = [
        ((a, b) if graph.nodes[a]["side"] == "row" else (b, a), w) for a, b, w in graph.edges(data="weight")
    ]
    return {(name(a), name(b)): weight for (a, b), weight in turned}


def check(file: str, *flags: str, has_names: bool = True) -> None:
    """What we read is seen through our GraphML, which `writers` checks."""
    result = cluster(file, "2", "2", "--graphml", "seen.graphml", *flags)
    assert result.returncode == 0, result.stderr
    graph = networkx.read_graphml("seen.graphml")
    found = edges_of(graph, lambda node: graph.nodes[node]["name"])
    assert len(graph) == len(ROWS) + len(COLS), (file, result.stderr)
    assert found == EDGES if has_names else sorted(found.values()) == sorted(EDGES.values()), (file, found)
    print("read", file)


def writers() -> None:
    FRAME.to_csv("edges.csv", index=False)
    result = cluster("edges.csv", "2", "2", "--graphml", "out.graphml", "--pajek", "out.net")
    assert result.returncode == 0, result.stderr
    communities = dict(zip(ROWS + COLS, [0, 0, 1, 1, 0, 0, 1, 1, 1], strict=True))
    graphs = {
        "networkx, GraphML": networkx.read_graphml("out.graphml"),
        "networkx, Pajek": networkx.read_pajek("out.net"),
        "igraph, GraphML": igraph.Graph.Read_GraphML("out.graphml").to_networkx(),
        "igraph, Pajek": igraph.Graph.Read_Pajek("out.net").to_networkx(),
    }
    for reader, graph in graphs.items():
        # Pajek has no way to write a quote, and neither tool decodes the usual one.
        names = {node: data.get("name", node).replace("&#34;", '"') for node, data in graph.nodes(data=True)}
        assert edges_of(graph, names.__getitem__) == EDGES, reader
        assert {names[node]: int(c) for node, c in graph.nodes(data="community")} == communities, reader
        print("written for", reader)


def graphs() -> None:
    graph = networkx.Graph()
    # In this order, networkx writes some edges from the column.
    for name in [ROWS[0], *COLS, *ROWS[1:]]:
        graph.add_node(name, bipartite=int(name in COLS))
    graph.add_weighted_edges_from((*ends, weight) for ends, weight in EDGES.items())
    arcs = networkx.DiGraph((*ends, {"weight": weight}) for ends, weight in EDGES.items())
    for kind, each in {"graph": graph, "arcs": arcs}.items():
        for suffix in ("gml", "graphml"):
            getattr(networkx, f"write_{suffix}")(each, f"networkx_{kind}.{suffix}")
            check(f"networkx_{kind}.{suffix}")
    networkx.write_pajek(arcs, "networkx.net")
    check("networkx.net")
    networkx.write_edgelist(graph, "networkx.txt", delimiter="\t")
    check("networkx.txt", has_names=False)

    other = igraph.Graph.Biadjacency(MATRIX.tolist(), weighted=True)
    other.vs["name"] = ROWS + COLS
    for form in ("pajek", "gml", "graphml"):
        other.write(f"igraph.{form}", format=form)
        check(f"igraph.{form}")


def matrices() -> None:
    for first in (0, 1):
        dump_svmlight_file(MATRIX, [0, 0, 1, 1], f"from_{first}.svm", zero_based=not first, comment="clubs")
        check(f"from_{first}.svm", has_names=False)
    TABLE.to_excel("table.xlsx", startrow=3, startcol=2)
    FRAME.to_excel("edges.xlsx")
    FRAME.groupby(["who", "what"]).sum().to_excel("merged.xlsx")
    FRAME.pivot_table("hours", "who", "what", "sum", margins=True).to_excel("pivot.xlsx")
    for file in ("table.xlsx", "edges.xlsx", "merged.xlsx", "pivot.xlsx"):
        check(file)
    book = openpyxl.load_workbook("table.xlsx")
    book.active["A1"] = "Hours in clubs"
    book.copy_worksheet(book.active).title = "Copy"
    book.save("sheets.xlsx")
    assert "--sheet Copy" in cluster("sheets.xlsx").stderr
    check("sheets.xlsx", "--sheet", "Copy")
    old = xlwt.Workbook()
    sheet = old.add_sheet("Data")
    for i, row in enumerate([["", *COLS], *([name, *MATRIX[i]] for i, name in enumerate(ROWS))]):
        for j, value in enumerate(row):
            sheet.write(i + 1, j + 1, value)
    old.save("old.xls")
    check("old.xls")
    for name in "ab":
        hidden = old.add_sheet(name)
        hidden.write(0, 0, "x")
        hidden.write(65535, 255, "x")
        hidden.visibility = 1
    old.save("hidden.xls")
    check("hidden.xls")
    sheet.write(len(ROWS) + 2, 1, "sum")
    sheet.write(len(ROWS) + 2, 2, xlwt.Formula("1+1"))
    old.save("formula.xls")
    TABLE.astype(object).replace(3, "=1+2").to_excel("formula.xlsx", engine="xlsxwriter")
    for file, cell in (("formula.xls", "C7"), ("formula.xlsx", "F4")):
        assert f"formula in {cell} has no stored value" in cluster(file).stderr, file
    edges = xlwt.Workbook()
    sheet = edges.add_sheet("Edges")
    for i, row in enumerate([list(FRAME), *FRAME.to_numpy()]):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    edges.save("edges.xls")
    check("edges.xls")
    pivot = FRAME.pivot_table(["hours"], "who", "what", "sum")
    pivot.to_csv("levels.csv")
    pivot.to_excel("levels.xlsx")
    for file in ("levels.csv", "levels.xlsx"):
        check(file)


def conversions() -> None:
    """Runs the line that each refusal gives."""
    scipy.sparse.save_npz("sparse.npz", SPARSE)
    numpy.savez("dense.npz", MATRIX)
    numpy.save("dense.npy", MATRIX)
    scipy.io.savemat("matlab.mat", {"A": SPARSE})
    FRAME.to_parquet("edges.parquet")
    FRAME.to_feather("edges.feather")
    FRAME.to_pickle("edges.pickle")
    FRAME.to_json("records.json", orient="records")
    FRAME.to_json("lines.jsonl", orient="records", lines=True)
    arcs = networkx.DiGraph((*ends, {"weight": weight}) for ends, weight in EDGES.items())
    Path("graph.json").write_text(json.dumps(networkx.node_link_data(arcs)))
    networkx.write_gexf(arcs, "graph.gexf")
    pairs = [" ".join(f"{j + 1} {w}" for j, w in enumerate(row) if w) for row in MATRIX]
    Path("cluto.txt").write_text("\n".join([f"4 5 {len(EDGES)}", *pairs]))
    cells = [" ".join(map(str, row)) for row in MATRIX]
    Path("ucinet.dl").write_text("\n".join(["DL NR=4 NC=5", "FORMAT = FULLMATRIX", "DATA:", *cells]))
    with h5py.File("tenx.h5", "w") as tenx:
        for key in ("data", "indices", "indptr", "shape"):
            tenx[f"matrix/{key}"] = getattr(SPARSE.tocsc(), key)
    names = {
        "h5py": h5py,
        "json": json,
        "networkx": networkx,
        "numpy": numpy,
        "pandas": pandas,
        "scipy": scipy,
        "NR": 4,
        "NC": 5,
    }
    files = "sparse.npz dense.npz dense.npy matlab.mat edges.parquet edges.feather edges.pickle records.json"
    for file in f"{files} lines.jsonl graph.json graph.gexf tenx.h5 cluto.txt ucinet.dl".split():
        message = cluster(file).stderr.strip().replace("FILE", file)
        line = re.split(r"Python: |SVMlight: |NC: ", message)[-1]
        if file == "cluto.txt":
            subprocess.run(line, shell=True, check=True)
        else:
            exec(line, dict(names))
        converted = re.findall(r"out\.\w+", line)[-1]
        os.replace(converted, f"{file}.{converted}")
        flags = ["--format", "table"] if file == "ucinet.dl" else []
        check(f"{file}.{converted}", *flags, has_names=False)


def main() -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in (writers, graphs, matrices, conversions):
            part()


if __name__ == "__main__":
    main()
