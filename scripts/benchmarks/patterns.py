"""patterns.py NAME WxH FRAMES OUTPUT: writes a seeded binary video as .npy."""

import sys

import cv2
import numpy as np
from numpy.typing import NDArray

Shape = tuple[int, int, int]
Video = NDArray[np.bool_]


def noise(shape: Shape, rng: np.random.Generator) -> Video:
    return rng.integers(2, size=shape, dtype=np.bool_)


def blobs(shape: Shape, rng: np.random.Generator) -> Video:
    """Noise blurred with a sigma of 3 pixels and 1 frame, and cut at its median."""
    weights = np.exp(-0.5 * np.arange(-4, 5) ** 2).astype(np.float32)
    field = rng.standard_normal((shape[0] + len(weights) - 1, *shape[1:]), np.float32)
    for frame in field:
        frame[:] = cv2.GaussianBlur(frame, (0, 0), 3)
    for number in range(shape[0]):
        field[number] = np.tensordot(weights, field[number : number + len(weights)], 1)
    field = field[: shape[0]]
    return np.greater(field, np.median(field))


def comb(shape: Shape, rng: np.random.Generator) -> Video:
    """A solid bar that splits into teeth at every other frame."""
    video = np.ones(shape, np.bool_)
    video[1::2, :, 1::2] = False
    return video


def tangle(shape: Shape, rng: np.random.Generator) -> Video:
    """Lasting teeth with bridges that come and go, so that the formigram is a single mesh."""
    video: Video = rng.integers(10, size=shape, dtype=np.uint8) == 0
    video[:, :, ::2] = True
    return video


if __name__ == "__main__":
    name, size, frames, output = sys.argv[1:]
    width, height = map(int, size.split("x"))
    draw = {pattern.__name__: pattern for pattern in (noise, blobs, comb, tangle)}[name]
    np.save(output, draw((int(frames), height, width), np.random.default_rng(0)))
