"""A synthetic benchmark: people cross a concourse, seen by an imperfect detector."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

WIDTH, HEIGHT, FRAME_RATE, LENGTH = 1280, 720, 25, 400
# A sequence for each pairing: nine are enough for a comparison to tell entries apart.
PEOPLE = {"quiet": 6, "busy": 14, "rush": 28}
OVERLOOKED = {"day": 0.03, "dusk": 0.12, "night": 0.25}  # the share, by the detector
BENCHMARK_TOML = """\
title = "Concourse (synthetic)"
description = "People cross a concourse by day and night. Labels and detections are generated."
task = "person"
protocol = "mot15"
synthetic = true
"""

Rows = NDArray[np.float64]  # frame, id, left, top, width, height


@dataclass(frozen=True)
class Flaws:
    """How a made-up tracker departs from the truth."""

    jitter: float  # as a share of the box's size
    lost_frames: int  # at a time
    new_id_chance: float  # after each loss


def write_benchmark(folder: Path) -> dict[str, Rows]:
    """Write the benchmark folder, and return each sequence's truth."""
    truths, attributes = {}, ""
    for seed, (crowd, light) in enumerate(product(PEOPLE, OVERLOOKED)):
        name, people, overlooked = f"{crowd}-{light}", PEOPLE[crowd], OVERLOOKED[light]
        rng = np.random.default_rng(seed)
        truth = truths[name] = np.concatenate([_walk(each + 1, rng) for each in range(people)])
        write_rows(folder / name / "gt" / "gt.txt", np.column_stack([truth, np.ones(len(truth))]))
        write_rows(folder / name / "det" / "det.txt", _detect(truth, overlooked, rng))
        (folder / name / "seqinfo.ini").write_text(
            f"[Sequence]\nframeRate={FRAME_RATE}\nseqLength={LENGTH}\n"
            f"imWidth={WIDTH}\nimHeight={HEIGHT}\n"
        )
        attributes += f'\n[sequences.{name}]\ncrowd = "{crowd}"\nlight = "{light}"\n'
    (folder / "benchmark.toml").write_text(BENCHMARK_TOML + attributes)
    return truths


def write_rows(path: Path, rows: Rows) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, rows[np.argsort(rows[:, 0], kind="stable")].round(2), "%g", ",")


def flawed_copy(truth: Rows, flaws: Flaws, rng: np.random.Generator) -> Rows:
    pieces, next_id = [], 0
    for person in np.unique(truth[:, 1]):
        track = _jittered(truth[truth[:, 1] == person], flaws.jitter, rng)
        cuts = np.sort(rng.integers(len(track), size=2))
        for number, piece in enumerate(np.split(track, cuts)):
            next_id += number == 0 or rng.random() < flaws.new_id_chance
            piece[:, 1] = next_id
            pieces.append(piece[rng.integers(flaws.lost_frames) :])
    return np.concatenate(pieces)


def _walk(person: int, rng: np.random.Generator) -> Rows:
    steps = int(rng.integers(180, 380))
    frames = rng.integers(-100, LENGTH - 100) + np.arange(steps)
    along = np.linspace(0, 1, steps)[:: rng.choice([-1, 1])]
    feet = np.interp(along, [0, 1], rng.uniform(300, HEIGHT - 30, 2))
    feet += 12 * np.sin(2 * np.pi * (along * rng.uniform(0.5, 2) + rng.random()))
    height = (feet - 100) * rng.uniform(0.36, 0.44)
    width = 0.38 * height
    columns = [
        frames,
        np.full(steps, person),
        along * (WIDTH - width),
        feet - height,
        width,
        height,
    ]
    return np.column_stack(columns)[(frames >= 1) & (frames <= LENGTH)]


def _detect(truth: Rows, overlooked: float, rng: np.random.Generator) -> Rows:
    visible = 1 - _hidden_share(truth)
    confidence = np.clip(visible + rng.normal(-0.08, 0.08, len(truth)), 0, 1)
    found = np.column_stack([_jittered(truth, 0.035, rng), confidence])
    found = found[(visible > 0.35) & (rng.random(len(truth)) > overlooked)]
    clutter = found[rng.integers(len(found), size=LENGTH // 4)]
    clutter[:, 2] = rng.uniform(0, WIDTH - 100, len(clutter))
    clutter[:, 6] = rng.uniform(0.1, 0.7, len(clutter))
    detections = np.concatenate([found, clutter])
    detections[:, 1] = -1
    return detections


def _hidden_share(truth: Rows) -> NDArray[np.float64]:
    """How much of each person the one most in the way covers. Nearer feet are lower down."""
    hidden = np.zeros(len(truth))
    for frame in np.unique(truth[:, 0]):
        rows = np.flatnonzero(truth[:, 0] == frame)
        low, size = truth[rows, 2:4], truth[rows, 4:6]
        high = low + size
        shared = (np.minimum(high[:, None], high) - np.maximum(low[:, None], low)).clip(0).prod(2)
        hidden[rows] = (shared * (high[:, 1] > high[:, None, 1])).max(1) / size.prod(1)
    return hidden


def _jittered(rows: Rows, jitter: float, rng: np.random.Generator) -> Rows:
    moved = rows.copy()
    moved[:, 2:6] += rng.normal(0, jitter, (len(rows), 4)) * np.tile(rows[:, 4:6], 2)
    return moved
