"""From a query to the entries that a visitor may compare, for pages, exports and the API alike."""

import re
from collections import Counter

from django.http import Http404, QueryDict

from evalserver import access
from evalserver.access import Action
from evalserver.benchmarks.models import Benchmark
from evalserver.submissions.models import Status, Submission
from metrics.catalogue import Direction, Measure, measures_for
from metrics.problems import InputError

FEWEST_ENTRIES, MOST_ENTRIES = 2, 8


def chosen_entries(
    visitor: access.Visitor, benchmark: Benchmark, query: QueryDict
) -> list[Submission]:
    words = query.getlist("entry")
    if not all(re.fullmatch("[0-9]{1,15}", word) for word in words):
        raise InputError("Give each entry by its number, as in ?entry=1&entry=2.")
    numbers = sorted(set(map(int, words)))
    if not FEWEST_ENTRIES <= len(numbers) <= MOST_ENTRIES:
        raise InputError(
            f"Choose {FEWEST_ENTRIES} to {MOST_ENTRIES} different entries to compare, "
            f"not {len(numbers)}."
        )
    return [_finished_entry(visitor, benchmark, number) for number in numbers]


def _finished_entry(visitor: access.Visitor, benchmark: Benchmark, number: int) -> Submission:
    # One answer for what is absent, private or elsewhere, so that it tells nothing.
    absent = Http404(f"This benchmark has no entry {number} that you may see.")
    try:
        submission = access.get_submission(visitor, number)
    except Http404:
        raise absent from None
    if submission.benchmark_id != benchmark.pk:
        raise absent
    if submission.status != Status.DONE:
        raise InputError(f"Entry {number} is {submission.status}. Only finished entries compare.")
    access.require(visitor, Action.SEE_SCORES, submission)
    return submission


def chosen_measure(benchmark: Benchmark, query: QueryDict) -> Measure:
    protocol = benchmark.protocol
    measure = measures_for(protocol).get(query.get("measure") or protocol.ranked_by[0])
    if measure is None or measure.direction is Direction.NEITHER:
        raise InputError("Choose a measure of this benchmark that has a better direction.")
    return measure


def distinct_names(submissions: list[Submission]) -> list[str]:
    """The methods' names, with the entry's number where that is needed to tell them apart."""
    names = [" ".join(each.method.name.split()) for each in submissions]
    numbered = [f"{name} #{each.pk}" for name, each in zip(names, submissions, strict=True)]
    uses = Counter(names)
    chosen = [name if uses[name] == 1 else long for name, long in zip(names, numbered, strict=True)]
    # A method may itself be named like "Mine #3".
    return chosen if len(set(chosen)) == len(chosen) else numbered
