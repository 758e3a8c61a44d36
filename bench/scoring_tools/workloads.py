"""Benchmarks and results on disk: real ones, tiled ones, and synthetic ones full of ties."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

Rows = NDArray[np.float64]  # in the columns of a MOTChallenge file


@dataclass(frozen=True)
class Workload:
    protocol: str
    folder: Path
    results: Path

    def count_rows(self) -> int:
        files = [*self.folder.glob("*/gt/gt.txt"), *self.results.glob("*.txt")]
        return sum(len(file.read_bytes().splitlines()) for file in files)


def tiled_crowd(data: Path, target: Path, copies: int, repeats: int, new_ids: bool) -> Workload:
    """MOT20-01 and OC-SORT's result, copied side by side and repeated in time."""
    truth = np.loadtxt(data / "mot20/MOT20-01/gt/gt.txt", delimiter=",")
    result = np.loadtxt(data / "results/mot20/OC-SORT/MOT20-01.txt", delimiter=",")
    length, across = int(truth[:, 0].max()), int(np.ceil(copies**0.5))

    def tile(rows: Rows) -> Rows:
        tiles = []
        for index in range(repeats * copies):
            repeat, copy = divmod(index, copies)
            shift = np.zeros(rows.shape[1])
            shift[:4] = repeat * length, index * 1000, copy % across * 2500, copy // across * 1500
            tiles.append(rows + shift)
        rows = np.concatenate(tiles)
        if new_ids:
            rows[:, 1] = np.arange(len(rows)) + 1
        return rows

    return _write(target, "mot20", length * repeats, [(tile(truth), tile(result))])


def tie_scenes(target: Path, protocol: str, count: int, seed: int) -> Workload:
    """Synthetic boxes on a coarse lattice: duplicates, distractors, gaps, exact thresholds."""
    rng = np.random.default_rng(seed)
    length = 8

    def side(people: int, span: int, unit: float) -> Rows:
        frame = np.repeat(np.arange(length), people)
        ids = rng.permuted(np.tile(np.arange(people), (length, 1)), axis=1).ravel()
        corner, size = rng.integers(0, span, (len(ids), 2)), rng.integers(2, 6, (len(ids), 2))
        rows = np.column_stack((frame + 1, ids + 1, corner * unit, size * unit))
        in_frame = rng.random(length) < rng.choice([0, 0.7, 1], p=[0.04, 0.48, 0.48])
        return rows[(rng.random(len(rows)) < 0.85) & in_frame[frame]].round(4)

    def scene() -> tuple[Rows, Rows]:
        people = int(rng.choice([1, 2, 4, 10, 30, 170], p=[0.1, 0.2, 0.3, 0.25, 0.13, 0.02]))
        lattice = int(rng.integers(1, 3 + 2 * people**0.5)), float(rng.choice([10, 10, 7.3]))
        truth, result = side(people, *lattice), side(int(rng.integers(1, people + 4)), *lattice)
        if rng.random() < 0.3:
            result = np.concatenate((result, result + np.eye(6)[1] * 500))
        classes = [1] * 9 + ([2, 3, 4] if protocol == "ht21" else [2, 3, 6, 7, 8, 9, 12])
        mark = rng.choice([1, 0, 0.5], len(truth), p=[0.88, 0.1, 0.02])
        visibility = rng.random(len(truth)) < 0.9
        truth = np.column_stack((truth, mark, rng.choice(classes, len(truth)), visibility))
        # An unscored row far off. TrackEval's HT21 reader needs one in every frame, and no
        # ground-truth file should be empty.
        frames = range(length if protocol == "ht21" else 1)
        spare = [[frame + 1, 999, 5000, 5000, 10, 10, 0, 1, 1] for frame in frames]
        tail = np.tile([1, -1, -1, -1], (len(result), 1))
        return np.concatenate((truth, spare)), np.column_stack((result, tail))

    return _write(target, protocol, length, (scene() for _ in range(count)))


def _write(
    target: Path, protocol: str, length: int, sequences: Iterable[tuple[Rows, Rows]]
) -> Workload:
    workload = Workload(protocol, target / "benchmark", target / "results")
    for index, (truth, result) in enumerate(sequences):
        name = f"synthetic-{index:04}"
        _write_rows(workload.folder / name / "gt" / "gt.txt", truth)
        _write_rows(workload.results / f"{name}.txt", result)
        info = f"[Sequence]\nname={name}\nframeRate=25\nseqLength={length}\n"
        (workload.folder / name / "seqinfo.ini").write_text(info)
    return workload


def _write_rows(path: Path, rows: Rows) -> None:
    """With whole numbers written as such, and no more decimals than trackers write."""
    columns = {
        str(index): column.astype(np.int64) if (column % 1 == 0).all() else column.round(6)
        for index, column in enumerate(rows.T)
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    pl.DataFrame(columns).write_csv(path, include_header=False)
