"""Loads the demo through the same doors as any user's benchmark and entries."""

import tempfile
from pathlib import Path

import numpy as np
from django.db import transaction

from evalserver.accounts.welcome import add_user
from evalserver.benchmarks.importing import import_benchmark
from evalserver.benchmarks.models import Benchmark
from evalserver.demo import concourse
from evalserver.demo.concourse import Flaws, Rows
from evalserver.files import new_files
from evalserver.submissions.intake import draft, submit_tracker, submit_upload
from metrics.formats import Source, read_benchmark

SLUG = "demo"
UPLOADS = {
    "Synthetic: tight boxes, unsteady ids": Flaws(jitter=0.02, lost_frames=30, new_id_chance=0.9),
    "Synthetic: loose boxes, steady ids": Flaws(jitter=0.09, lost_frames=30, new_id_chance=0.05),
}
SAMPLE = Flaws(jitter=0.04, lost_frames=20, new_id_chance=0.3)


def load_demo() -> None:
    """Does nothing where the demo is there already."""
    if Benchmark.objects.filter(slug=SLUG).exists():
        return
    rng = np.random.default_rng(0)
    # One transaction, so that a start that is cut short leaves no half of a demo.
    with tempfile.TemporaryDirectory() as scratch, transaction.atomic():
        folder = Path(scratch)
        truths = concourse.write_benchmark(folder / SLUG)
        benchmark, _ = import_benchmark(read_benchmark(folder / SLUG), SLUG)
        owner = add_user("demo")
        for method, flaws in UPLOADS.items():
            results = sorted(_flawed_results(truths, flaws, rng, folder).iterdir())
            submit_upload(
                draft(benchmark, owner, method, "public"), list(map(Source.from_path, results))
            )
        submit_tracker(draft(benchmark, owner, "ByteTrack", "public"), "bytetrack")
        sample = _flawed_results(truths, SAMPLE, rng, folder)
        with new_files("benchmarks") as files:
            for sequence in benchmark.sequences.all():
                with (sample / f"{sequence.name}.txt").open("rb") as stream:
                    sequence.sample = files.copy(f"sample-{sequence.pk}.txt", stream)
                sequence.save()


def _flawed_results(
    truths: dict[str, Rows], flaws: Flaws, rng: np.random.Generator, scratch: Path
) -> Path:
    folder = scratch / "synthetic-results"
    for name, truth in truths.items():
        concourse.write_rows(folder / f"{name}.txt", concourse.flawed_copy(truth, flaws, rng))
    return folder
