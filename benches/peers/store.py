"""Matrices and labels as folders of raw arrays, which both languages read."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[Any]
SIDES = ("row", "column")


def integers(folder: Path, name: str) -> Array:
    return np.fromfile(folder / name, dtype=np.int64)


def load(folder: Path) -> sparse.csr_matrix:
    arrays = np.fromfile(folder / "weights"), integers(folder, "indices"), integers(folder, "offsets")
    return sparse.csr_matrix(arrays, shape=tuple(integers(folder, "shape")))


def save(folder: Path, matrix: Any, **labels: Array) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    matrix = sparse.csr_matrix(matrix, dtype=float)
    matrix.sum_duplicates()
    matrix.data.tofile(folder / "weights")
    arrays = {"shape": matrix.shape, "offsets": matrix.indptr, "indices": matrix.indices} | labels
    for name, array in arrays.items():
        np.asarray(array, dtype=np.int64).tofile(folder / name)
