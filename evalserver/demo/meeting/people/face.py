"""The head's paint. Angles are in degrees from the nose, heights in mm from the eyes."""

import numpy as np

from evalserver.demo.meeting.arrays import Floats, ease
from evalserver.demo.meeting.drawing.paint import material, tint
from evalserver.demo.meeting.people.looks import Looks

CROWN, CHIN = 112, -122
SIZE = (240, 112)
# The height above which hair grows, at each of these angles.
ANGLES = (0, 30, 48, 62, 76, 84, 104, 125, 180)
HAIRLINES = {
    "short": (70, 70, 64, 36, -8, 14, 12, -48, -72),
    "cropped": (76, 76, 72, 42, 0, 18, 14, -42, -62),
    "parted": (64, 66, 60, 30, -12, 10, 6, -54, -78),
    "bun": (70, 64, 50, 28, 4, 12, 8, -44, -62),
    "bob": (62, 54, 34, -20, -100, -112, -116, -116, -116),
}


def hair_cover(looks: Looks, angle: Floats, z: Floats, softness: float) -> Floats:
    line = np.interp(np.abs(angle), ANGLES, HAIRLINES[looks.hairstyle])
    if looks.hairstyle in ("parted", "bob"):
        line = line + 12 * np.sin(np.radians(angle) * 3) * (np.abs(angle) < 60)
    return ease(z, line - softness, line + softness)


def paint_head(looks: Looks, rng: np.random.Generator) -> Floats:
    angle, z = np.meshgrid(np.linspace(-180, 180, SIZE[0]), np.linspace(CROWN, CHIN, SIZE[1]))
    aside = np.abs(angle)
    skin = np.array(looks.skin)
    shade, lips = skin * (0.5, 0.42, 0.4), skin * (0.74, 0.48, 0.5)
    paint = material(looks.skin, SIZE, rng, 0.008)

    def patch(at: float, height: Floats | float, wide: float, high: float, edge: int = 1) -> Floats:
        return np.exp(-((((aside - at) / wide) ** 2 + ((z - height) / high) ** 2) ** edge))

    tint(paint, skin * (0.98, 0.8, 0.8), 0.4 * patch(38, -42, 16, 18))
    tint(paint, shade, 0.66 * patch(24, 3, 17, 14))
    tint(paint, shade, 0.3 * patch(12, -18, 5, 20))
    tint(paint, shade, 0.3 * patch(24, -58, 5, 14))
    tint(paint, shade, 0.35 * patch(72, -60, 22, 40))
    tint(paint, shade, 0.4 * patch(0, -91, 16, 6))
    for at, height, wide, high in ((0, -12, 6, 28), (33, -26, 13, 11), (0, 44, 36, 16)):
        tint(paint, np.minimum(skin * 1.14 + 8, 255), 0.7 * patch(at, height, wide, high))
    if looks.has_beard:
        jaw = ease(z, -64 + 0.006 * aside**2, -84 + 0.008 * aside**2) * ease(aside, 88, 76)
        tint(paint, looks.hair, 0.55 * np.maximum(jaw, patch(0, -62, 24, 6, 2)))
    tint(paint, skin * 0.3 + 135, patch(24, -1, 11, 4.5, 3))
    tint(paint, (40, 30, 26), patch(24, 0, 5.6, 6, 3))
    tint(paint, (38, 28, 26), 0.9 * patch(24, 5 - 0.03 * (aside - 24) ** 2, 13, 2.4, 2))
    brow = patch(26, 22 - 0.016 * (aside - 28) ** 2, 17, 4.2, 2)
    tint(paint, np.multiply(looks.hair, 0.65), 0.9 * brow)
    tint(paint, shade * 0.7, 0.8 * patch(7, -48, 9, 4.5))
    tint(paint, lips, patch(0, -75, 22, 8, 2))
    tint(paint, lips * 0.45, 0.9 * patch(0, -75 + 0.006 * aside**2, 25, 2.2, 2))
    hair = material(looks.hair, SIZE, rng, 0.13, (1.5, 16)) + 16 * patch(0, 78, 999, 16)[..., None]
    tint(paint, shade, 0.5 * hair_cover(looks, angle, z + 5, 9))
    tint(paint, hair, hair_cover(looks, angle, z, 4))
    return paint
