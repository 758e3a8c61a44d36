"""Array types, and two small functions that most modules here need."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Picture = NDArray[np.uint8]
Colour = tuple[float, float, float]  # red, green, blue; 0 to 255


def ease(value: ArrayLike, start: ArrayLike, end: ArrayLike) -> Floats:
    """Rises smoothly from 0 at `start` to 1 at `end`, which may be the lesser."""
    share = np.clip(np.subtract(value, start) / np.subtract(end, start), 0, 1)
    return share * share * (3 - 2 * share)


def unit(vectors: ArrayLike) -> Floats:
    return np.asarray(vectors) / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-9)
