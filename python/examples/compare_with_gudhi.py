"""Compare two inputs by the bottleneck distance, and by their persistence landscapes.

Run as: python compare_with_gudhi.py FIRST SECOND
"""

import sys

import gudhi
import numpy as np
from gudhi.representations import Landscape
from numpy.typing import NDArray

import formiscope


def landscapes(diagrams: list[NDArray[np.float64]], frames: int) -> NDArray[np.float64]:
    """A vector for each diagram, all on one grid, as statistics and classifiers need."""
    grid = Landscape(num_landscapes=3, resolution=200, sample_range=[0, frames])
    return grid.fit_transform(diagrams)


def main(first: str, second: str) -> None:
    results = [formiscope.barcode(path) for path in (first, second)]
    frames = max(len(result.frames) for result in results)
    for dim in (0, 1):
        diagrams = [result.diagram(dim) for result in results]
        bottleneck = gudhi.bottleneck_distance(*diagrams)
        one, other = landscapes(diagrams, frames)
        apart = np.linalg.norm(one - other)
        print(f"H{dim}: bottleneck distance {bottleneck:.2f} frames, landscapes {apart:.2f} apart")


if __name__ == "__main__":
    main(*sys.argv[1:])
