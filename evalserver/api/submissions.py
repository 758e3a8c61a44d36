from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from evalserver import access
from evalserver.accounts.views import signed_in
from evalserver.api.errors import ErrorSerializer
from evalserver.api.fields import values_field
from evalserver.benchmarks.models import Benchmark
from evalserver.submissions import intake, lifecycle, progress, summaries
from evalserver.submissions.models import LONGEST_METHOD_NAME, Status, Submission
from evalserver.uploads import as_sources, uploaded_files


class RunSerializer(serializers.Serializer):
    file = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True),
        allow_empty=False,
        help_text="An archive, or this field once for each result file.",
    )
    first_frame = serializers.IntegerField(
        min_value=0, max_value=1, default=1, help_text="0 where the files count frames from 0."
    )


class NewSubmissionSerializer(RunSerializer):
    method = serializers.CharField(max_length=LONGEST_METHOD_NAME)
    tracker = serializers.CharField(
        required=False, allow_blank=True, help_text="A built-in tracker, in place of `file`."
    )
    parameters = serializers.JSONField(
        required=False, help_text="The tracker's settings, as a JSON object."
    )
    seeds = serializers.IntegerField(
        min_value=1,
        max_value=intake.MOST_RUNS,
        default=intake.DEFAULT_SEEDS,
        help_text="How many times a stochastic tracker runs.",
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        fields["file"].required = False
        return fields

    def validate_parameters(self, parameters: object) -> object:
        if not isinstance(parameters, dict):
            raise serializers.ValidationError('Send a JSON object, such as {"name": 1}.')
        return parameters

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if bool(attrs.get("file")) == bool(attrs.get("tracker")):
            raise serializers.ValidationError("Send either `file` or `tracker`.")
        if attrs.get("file") and attrs.get("parameters"):
            raise serializers.ValidationError("`parameters` go with `tracker`, not with `file`.")
        return attrs


class NoteSerializer(serializers.Serializer):
    sequence = serializers.CharField(allow_null=True)
    message = serializers.CharField()


class SubmissionSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    url = serializers.URLField(help_text="The entry's page.")
    benchmark = serializers.CharField()
    method = serializers.CharField()
    owner = serializers.CharField()
    tracker = serializers.CharField(help_text="Empty for an upload.")
    parameters = serializers.DictField()
    created = serializers.DateTimeField()
    status = serializers.ChoiceField(Status.values)
    progress = serializers.FloatField(help_text="From 0 to 1.")
    error = serializers.CharField(help_text="Why it failed; otherwise empty.")
    runs = serializers.IntegerField()
    frames_per_second = serializers.FloatField(allow_null=True)
    notes = NoteSerializer(many=True)
    scores = serializers.DictField(
        child=values_field(),
        allow_null=True,
        help_text="By sequence and COMBINED, as the mean over runs. Null until done.",
    )
    deviations = serializers.DictField(
        child=values_field(),
        allow_null=True,
        help_text="Over runs, shaped as `scores`. Null until done, and for a single run.",
    )


def describe(request: Request, submission: Submission, status: int = 200) -> Response:
    found = summaries.summaries(submission) if submission.status == Status.DONE else {}
    deviations = {name: each.deviations for name, each in found.items() if each.deviations}
    facts = vars(submission) | {
        "url": request.build_absolute_uri(submission.get_absolute_url()),
        "benchmark": submission.benchmark.slug,
        "owner": submission.owner.username,
        "progress": progress.overall(progress.progress_by_sequence(submission)),
        "runs": submission.run_count,
        "notes": summaries.notes_of(submission),
        "scores": {name: each.means for name, each in found.items()} or None,
        "deviations": deviations or None,
    }
    return Response(SubmissionSerializer(facts).data, status=status)


def _validated(request: Request, serializer_class: type[RunSerializer]) -> dict[str, Any]:
    uploaded_files(request)  # a file discarded for its size must not read as a missing field
    serializer = serializer_class(data=request.data)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


def _managed(request: Request, pk: int) -> Submission:
    submission = get_object_or_404(Submission, pk=pk)
    access.require(request.user, access.Action.MANAGE, submission)
    return submission


CREATED = {201: SubmissionSerializer, "4XX": ErrorSerializer}
DESCRIBED = {200: SubmissionSerializer, "4XX": ErrorSerializer}


class Submit(APIView):
    @extend_schema(request=NewSubmissionSerializer, responses=CREATED)
    def post(self, request: Request, slug: str) -> Response:
        """Upload a tracker's output, or run a built-in tracker. The input is checked at once."""
        benchmark = get_object_or_404(Benchmark, slug=slug)
        sent = _validated(request, NewSubmissionSerializer)
        entry = (benchmark, signed_in(request), sent["method"])
        if sent.get("tracker"):
            submission = intake.submit_tracker(
                *entry, sent["tracker"], sent.get("parameters"), sent["seeds"]
            )
        else:
            submission = intake.submit_upload(*entry, as_sources(sent["file"]), sent["first_frame"])
        return describe(request, submission, 201)


class SubmissionDetail(APIView):
    @extend_schema(responses=DESCRIBED)
    def get(self, request: Request, pk: int) -> Response:
        """An entry's status, and its scores once it is done."""
        return describe(request, get_object_or_404(Submission, pk=pk))

    @extend_schema(responses={204: None, "4XX": ErrorSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        """Delete your entry and its files."""
        lifecycle.delete(_managed(request, pk).pk)
        return Response(status=204)


class AddRun(APIView):
    @extend_schema(request=RunSerializer, responses=CREATED)
    def post(self, request: Request, pk: int) -> Response:
        """Upload another run of the same method. Scores become the mean over runs."""
        submission = _managed(request, pk)
        sent = _validated(request, RunSerializer)
        sources = as_sources(sent["file"])
        return describe(
            request, intake.add_uploaded_run(submission, sources, sent["first_frame"]), 201
        )


class Cancel(APIView):
    @extend_schema(request=None, responses=DESCRIBED)
    def post(self, request: Request, pk: int) -> Response:
        """Stop your unfinished entry."""
        return describe(request, lifecycle.cancel(_managed(request, pk).pk))


class Retry(APIView):
    @extend_schema(request=None, responses=DESCRIBED)
    def post(self, request: Request, pk: int) -> Response:
        """Take your failed or cancelled entry up again."""
        return describe(request, lifecycle.retry(_managed(request, pk).pk))
