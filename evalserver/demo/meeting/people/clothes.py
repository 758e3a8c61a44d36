"""Paint for the trunk and limbs. Heights are in mm above the floor, standing."""

import numpy as np

from evalserver.demo.meeting.arrays import Colour, Floats, ease
from evalserver.demo.meeting.drawing.paint import material, mottle, tint
from evalserver.demo.meeting.people.looks import Looks

SIZE = (96, 128)
WHITE = (232, 234, 238)


def paint_trunk(looks: Looks, top: float, bottom: float, rng: np.random.Generator) -> Floats:
    aside, z = _chart(top, bottom)
    paint = _top(looks, z, rng)
    dark = np.multiply(looks.top, 0.6)
    neckline = 1492 - 34 * ease(aside, 70, 0)
    if looks.cut == "jacket":
        opening = np.interp(z, (1080, 1400, 1490), (3, 20, 55))
        tint(paint, dark, ease(aside, opening + 11, opening + 7))
        tint(paint, WHITE, ease(aside, opening + 2, opening - 2))
    elif looks.cut == "shirt":
        tint(paint, dark, ease(aside, 5, 2))
        tint(paint, WHITE, ease(aside, 4, 1) * (z % 85 < 14))
        tint(paint, WHITE, ease(z, neckline - 26, neckline - 20))
    else:
        tint(paint, dark, ease(z, neckline - 16, neckline - 10))
    tint(paint, np.multiply(looks.skin, (0.84, 0.8, 0.78)), ease(z, neckline - 3, neckline + 3))
    tint(paint, _cloth(looks.trousers, rng), ease(z, 935, 925))
    under_arms = np.exp(-(((aside - 90) / 26) ** 2)) * ease(z, 1400, 1320)
    under_chin = ease(z, 1490, 1550)
    return paint * (1 - 0.3 * under_arms - 0.25 * under_chin)[..., None]


def paint_arm(looks: Looks, top: float, bottom: float, rng: np.random.Generator) -> Floats:
    _, z = _chart(top, bottom)
    paint = _top(looks, z, rng)
    tint(paint, WHITE if looks.cut == "jacket" else np.multiply(looks.top, 0.7), ease(z, 915, 908))
    tint(paint, np.multiply(looks.skin, 0.94), ease(z, 890, 884))
    return paint


def paint_leg(looks: Looks, top: float, bottom: float, rng: np.random.Generator) -> Floats:
    _, z = _chart(top, bottom)
    paint = _cloth(looks.trousers, rng)
    tint(paint, (40, 36, 36), ease(z, 88, 78))
    return paint


def _chart(top: float, bottom: float) -> tuple[Floats, Floats]:
    """Each texel's degrees from the front, and its height."""
    angle, z = np.meshgrid(np.linspace(-180, 180, SIZE[0]), np.linspace(top, bottom, SIZE[1]))
    return np.abs(angle), z


def _cloth(colour: Colour, rng: np.random.Generator) -> Floats:
    folds = 1 + 0.055 * mottle(SIZE, (7, 22), rng)
    return material(colour, SIZE, rng, 0.02) * folds[..., None]


def _top(looks: Looks, z: Floats, rng: np.random.Generator) -> Floats:
    paint = _cloth(looks.top, rng)
    if looks.cut == "striped":
        tint(paint, WHITE, 0.45 * ease(np.sin(z / 13), 0.4, 0.8) * (z < 1350))
    return paint
