"""The CLEAR 2007 multi-view tracker: a particle filter in 3D for each person."""

from collections.abc import Iterator

import numpy as np

from trackers.recording import Need, Recording
from trackers.results import FramePoints
from trackers.room.particle_3d.parameters import Particle3dParameters
from trackers.tracker import Tracker


def _run(
    recording: Recording, parameters: Particle3dParameters, rng: np.random.Generator
) -> Iterator[FramePoints]:
    # Imported late, so that listing the trackers loads no vision library.
    from trackers.room.particle_3d.following import follow

    return follow(recording, parameters, rng)


PARTICLE_3D = Tracker(
    name="particle-3d",
    title="3D particle filters",
    summary="Scores each person's particles in all views by foreground, colour and detections.",
    tasks=frozenset({"room"}),
    needs=frozenset({Need.CAMERAS}),
    yields="points",
    parameters=Particle3dParameters,
    stochastic=True,
    run=_run,
)
