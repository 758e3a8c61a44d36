"""Method D of the AMI head tracking evaluation: skin blobs and boosted Gabor wavelets."""

from collections.abc import Iterator

import numpy as np

from trackers.parts.finishing import FINISHING_STEPS
from trackers.recording import Need, Recording
from trackers.results import FrameBoxes
from trackers.single_view.gabor_face.parameters import GaborFaceParameters
from trackers.tracker import Tracker


def _run(
    recording: Recording, parameters: GaborFaceParameters, rng: np.random.Generator
) -> Iterator[FrameBoxes]:
    # Imported late, so that listing the trackers loads no vision library.
    from trackers.single_view.gabor_face.association import follow

    return follow(recording, parameters)


GABOR_FACE = Tracker(
    name="gabor-face",
    title="Gabor face detector",
    summary="Finds faces in skin blobs with boosted Gabor wavelets, and links them by proximity.",
    tasks=frozenset({"head", "face"}),
    needs=frozenset({Need.FOOTAGE}),
    parameters=GaborFaceParameters,
    run=_run,
    offline_steps=FINISHING_STEPS,
)
