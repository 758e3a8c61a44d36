"""Scores one folder with one tool, in that tool's environment, and prints the cost as JSON.

Usage: worker.py CLOCK TOOL PROTOCOL FOLDER RESULTS [WARM_UP_FOLDER WARM_UP_RESULTS]
"""

import contextlib
import json
import sys
import time
from pathlib import Path
from typing import Any

Scores = dict[str, dict[str, Any]]


def evalserver(protocol: str, folder: Path, results: Path) -> Scores:
    import metrics

    return metrics.score(folder, results, protocol=protocol)


def trackeval(protocol: str, folder: Path, results: Path) -> Scores:
    import numpy as np
    import trackeval

    datasets, heads = trackeval.datasets, protocol == "ht21"
    dataset = (datasets.HeadTrackingChallenge if heads else datasets.MotChallenge2DBox)(
        {
            "BENCHMARK": "HT" if heads else protocol.upper(),
            "GT_FOLDER": str(folder),
            "SEQ_INFO": dict.fromkeys(sequence_names(folder)),
            "TRACKERS_FOLDER": str(results.parent),
            "TRACKERS_TO_EVAL": [results.name],
            "TRACKER_SUB_FOLDER": "",
            "SKIP_SPLIT_FOL": True,
        }
    )
    outputs = "PRINT_RESULTS", "TIME_PROGRESS", "OUTPUT_SUMMARY", "OUTPUT_DETAILED", "PLOT_CURVES"
    evaluator = trackeval.Evaluator({**dict.fromkeys(outputs, False), "LOG_ON_ERROR": None})
    threshold = {"THRESHOLD": 0.4 if heads else 0.5}
    kinds = trackeval.metrics
    families = [kinds.HOTA(), kinds.CLEAR(dict(threshold)), kinds.Identity(dict(threshold))]
    found, _ = evaluator.evaluate([dataset], families)
    return {
        name.removesuffix("_SEQ"): {
            key: float(np.mean(value))
            for family in classes["pedestrian"].values()
            for key, value in family.items()
        }
        for name, classes in found[dataset.get_name()][results.name].items()
    }


def motrics(protocol: str, folder: Path, results: Path) -> Scores:
    """Through its own interface, which its authors recommend over the TrackEval-like one."""
    import motrics

    scores = {}
    for name in sequence_names(folder):
        truth_ids, truth_boxes, ids, boxes = motrics.preprocess_motchallenge(
            motrics.load_motchallenge_gt(folder / name / "gt" / "gt.txt"),
            motrics.load_motchallenge(results / f"{name}.txt"),
            benchmark=protocol.upper(),
        )
        found = motrics.evaluate(motrics.Frames(truth_ids, truth_boxes), motrics.Frames(ids, boxes))
        scores[name] = {"HOTA": found.hota.hota, "MOTA": found.clear.mota}
    return scores


def sequence_names(folder: Path) -> list[str]:
    return sorted(path.parent.name for path in folder.glob("*/seqinfo.ini"))


def resident_mb(field: str) -> float:
    """Not getrusage, whose peak starts from that of the parent process."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1024 / 10**6


def main() -> None:
    clock, tool, protocol, *paths = sys.argv[1:]
    now = time.process_time if clock == "cpu" else time.perf_counter
    score = {"evalserver": evalserver, "trackeval": trackeval, "motrics": motrics}[tool]
    folder, results, *warm_up = map(Path, paths)
    with contextlib.redirect_stdout(sys.stderr):
        if warm_up:
            score(protocol, *warm_up)
        idle_mb, start = resident_mb("VmRSS"), now()
        scores = score(protocol, folder, results)
        seconds = now() - start
    memory = {"idle_mb": idle_mb, "peak_mb": resident_mb("VmHWM")}
    print(json.dumps({"seconds": seconds, **memory, "scores": scores}))


if __name__ == "__main__":
    main()
