"""patterns.py NAME WxH FRAMES OUTPUT: writes a seeded video as .npy."""

import sys

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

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


def volumes(shape: Shape, rng: np.random.Generator) -> Video:
    """Volumes half as deep as wide: slowly changing noise, blurred with a sigma of 3, cut at 0."""
    frames, height, width = shape
    video = np.empty((frames, width // 2, height, width), np.bool_)
    field = np.zeros(video.shape[1:], np.float32)
    for volume in video:
        field = 0.95 * field + gaussian_filter(rng.standard_normal(field.shape, np.float32), 3)
        volume[:] = field > 0
    return video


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


def nuclei(
    shape: Shape, rng: np.random.Generator, room: int = 20_000, radius: int = 24
) -> NDArray[np.uint16]:
    """Soft spots of unequal brightness that stir, on uneven ground with a camera's noise."""
    frames, height, width = shape
    count = height * width // room
    places, brightness = rng.random((count, 2)) * (width, height), rng.uniform(60, 600, count)
    ground = np.linspace(400, 600, width, dtype=np.float32)
    video = np.empty(shape, np.uint16)
    for number in range(frames):
        light = np.zeros((height, width), np.float32)
        places += rng.normal(0, 1.5, places.shape)
        for (x, y), value in zip(places, brightness, strict=True):
            cv2.circle(light, (int(x), int(y)), radius, float(value), -1)
        video[number] = rng.poisson(cv2.GaussianBlur(light, (0, 0), 2) + ground)
    return video


def crowd(shape: Shape, rng: np.random.Generator) -> NDArray[np.uint16]:
    """Nuclei that cover a quarter of the picture, so that most touch another."""
    return nuclei(shape, rng, room=2000, radius=13)


def strokes(shape: Shape, rng: np.random.Generator) -> NDArray[np.uint8]:
    """Lines across the crowd."""
    painted = np.zeros(shape, np.uint8)
    painted[:, ::64] = 1 + (crowd(shape, rng)[:, ::64] > 700)
    return painted


def cells(shape: Shape, rng: np.random.Generator) -> NDArray[np.uint16]:
    """Label images of a jostling sheet of cells, numbered anew in every frame."""
    frames, height, width = shape
    homes = np.mgrid[16:height:32, 16:width:32].reshape(2, -1).T
    strays = rng.normal(0, 5, homes.shape)
    video = np.empty(shape, np.uint16)
    for number in range(frames):
        strays = 0.95 * strays + rng.normal(0, 1.5, homes.shape)
        y, x = np.clip(homes + strays, 0, (height - 1, width - 1)).astype(int).T
        blank = np.ones((height, width), np.uint8)
        blank[y, x] = 0
        _, nearest = cv2.distanceTransformWithLabels(
            blank, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
        )
        video[number] = rng.permutation(len(homes) + 1)[nearest] + 1
    return video


if __name__ == "__main__":
    name, size, frames, output = sys.argv[1:]
    width, height = map(int, size.split("x"))
    patterns = (noise, blobs, volumes, comb, tangle, nuclei, crowd, strokes, cells)
    draw = {pattern.__name__: pattern for pattern in patterns}[name]
    np.save(output, draw((int(frames), height, width), np.random.default_rng(0)))
