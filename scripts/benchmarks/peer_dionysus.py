"""peer_dionysus.py VIDEO.npy: the bars and time of Dionysus's fast zigzag.

Union, 8-connected, padded. Listing the simplices and their times is not timed.
"""

import json
import sys
import time
from collections.abc import Iterator

import dionysus
import numpy as np

# A pixel is two triangles. Its corners are numbered 0 1 above and 2 3 below.
FACES = [(0,), (1,), (2,), (3,), (0, 1), (0, 2), (1, 3), (2, 3), (0, 3), (0, 1, 3), (0, 2, 3)]


def lifetimes(path: str) -> dict[tuple[int, ...], int]:
    """For each simplex, a bit for each level at which it is part of a foreground pixel."""
    frames = np.pad(np.load(path) != 0, [(0, 0), (1, 1), (1, 1)], constant_values=True)
    count, _, width = frames.shape
    levels = np.stack([frames[n // 2] | frames[(n + 1) // 2] for n in range(2 * count - 1)])
    simplices: dict[tuple[int, ...], int] = {}
    for y, x in np.argwhere(levels.any(axis=0)).tolist():
        bits = sum(1 << level for level in np.flatnonzero(levels[:, y, x]).tolist())
        corners = [(y + down) * (width + 1) + x + right for down in (0, 1) for right in (0, 1)]
        for face in FACES:
            simplex = tuple(corners[corner] for corner in face)
            simplices[simplex] = simplices.get(simplex, 0) | bits
    return simplices


def changes(bits: int) -> Iterator[int]:
    """The levels at which a simplex enters and leaves, in turn."""
    flips = bits ^ (bits << 1)
    return (level for level in range(flips.bit_length()) if flips >> level & 1)


def main(path: str) -> None:
    present = lifetimes(path)
    simplices = dionysus.Filtration([list(simplex) for simplex in present])
    times = [list(changes(bits)) for bits in present.values()]

    start = time.perf_counter()
    cone = dionysus.fast_zigzag(simplices, times)
    reduced = dionysus.homology_persistence(cone)
    diagrams = dionysus.init_zigzag_diagrams(reduced, cone)
    seconds = time.perf_counter() - start

    bars = [
        [dim, int(point.birth), int(point.death) - 1]
        for dim, by_ends in enumerate(diagrams)
        for diagram in by_ends.values()
        for point in diagram
        if point.birth < point.death
    ]
    print(json.dumps({"zigzag": seconds, "bars": sorted(bars)}))


if __name__ == "__main__":
    main(sys.argv[1])
