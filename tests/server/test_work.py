"""Jobs end, whatever happens to their messages and their workers."""

import uuid
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from evalserver.submissions import lifecycle
from evalserver.submissions.models import Job, Score
from evalserver.work import queues, recovery
from tests.server import entries
from tests.server.entries import ONE_MISS, finished, post_entry, scored_entry
from tests.server.site import eventually


def leave_as(entry, **state):
    """Put a finished entry back into the state in which some fault would have left it."""
    with lifecycle.changing(entry.pk):
        Score.objects.filter(run__submission=entry).delete()
        lifecycle.jobs_of(entry).update(**state)


def abandoned(times_lost):
    expired = timezone.now() - timedelta(seconds=1)
    return {
        "status": "running",
        "claim": uuid.uuid4(),
        "lease_ends": expired,
        "times_lost": times_lost,
    }


@pytest.mark.parametrize("state", [{"status": "queued"}, abandoned(0)], ids=["message", "worker"])
def test_lost_work_is_taken_up_again(benchmark, user, state):
    entry = scored_entry(benchmark, user, ONE_MISS)

    leave_as(entry, **state)
    recovery.sweep()

    assert finished(entry.pk).combined == entry.combined


def test_work_that_kills_every_worker_fails_with_a_reason(benchmark, user):
    entry = scored_entry(benchmark, user)

    leave_as(entry, **abandoned(recovery.MOST_LOSSES - 1))
    recovery.sweep()

    assert finished(entry.pk).status == "failed"
    assert "worker died" in finished(entry.pk).error
    assert finished(lifecycle.retry(entry.pk).pk).status == "done"


def test_a_repeated_message_scores_nothing_twice(benchmark, user):
    entry = scored_entry(benchmark, user)
    score = Score.objects.get(run__submission=entry)

    queues.ring([Job.objects.get(run__submission=entry)] * 3)
    scored_entry(benchmark, user)

    assert Score.objects.get(run__submission=entry) == score
    assert finished(entry.pk).status == "done"


def test_everything_can_be_scored_again_from_the_stored_files(benchmark, user):
    entry = scored_entry(benchmark, user, ONE_MISS)
    scores = Score.objects.filter(run__submission=entry)
    scores.update(scorer_version=0, values={})

    lifecycle.score_again(benchmark.submissions.all())

    assert finished(entry.pk).combined == entry.combined
    assert scores.get().values["CLR_FN"] == 1


def test_a_running_tracker_shows_progress_and_can_be_cancelled(api):
    benchmark = entries.new_benchmark(entries.benchmark_files(length=100_000))
    route = f"/api/v1/submissions/{post_entry(api, benchmark, tracker='bytetrack').json()['id']}/"
    eventually(lambda: api.get(route).json()["progress"] > 0)

    assert api.post(f"{route}cancel/").json()["status"] == "cancelled"

    assert api.post(f"{route}cancel/").status_code == 400
    assert api.get(f"/api/v1/benchmarks/{benchmark.slug}/leaderboard/").json()["results"] == []


def test_one_failed_sequence_fails_the_entry_and_says_which(api):
    benchmark = entries.new_benchmark(entries.benchmark_files("S1", "S2"))
    detections = f"{benchmark.sequences.get(name='S2').recording_folder}/det/det.txt"
    with default_storage.open(detections, "wb") as stream:
        stream.write(b"1,-1,10,10,20,40,0.9\n2,-1,ten,10,20,40,0.9\n")

    entry = finished(post_entry(api, benchmark, tracker="bytetrack").json()["id"])

    assert (entry.status, entry.combined) == ("failed", None)
    assert entry.error.startswith("S2: ")
    assert "ten" in entry.error
