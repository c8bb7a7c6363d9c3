"""Runs the parts of the comparison that are named, or all. Start it through ./run."""

import os
import platform
import sys
import warnings
from importlib.metadata import version

from beyond import history, mixed
from large import ranks, readers, scale
from quality import labelled, simulated
from timing import communities, passes, speed, stages

TIMED = (speed, passes, communities, stages, readers, scale, ranks)
PARTS = {part.__name__: part for part in (*TIMED, labelled, simulated, mixed, history)}


def main() -> None:
    names = sys.argv[1:] or list(PARTS)
    if unknown := set(names) - set(PARTS):
        sys.exit(f"unknown part {', '.join(unknown)}; the parts are {', '.join(PARTS)}")
    warnings.simplefilter("ignore")
    packages = ("numpy", "scipy", "scikit-learn", "scikit-network", "networkit", "pandas")
    print(f"{platform.machine()}, {os.cpu_count()} cores;", ", ".join(f"{p} {version(p)}" for p in packages))
    for name in names:
        PARTS[name]()


if __name__ == "__main__":
    main()
