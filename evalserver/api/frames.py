"""What happened frame by frame in one sequence of one run."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from evalserver import access
from evalserver.api.errors import ErrorSerializer
from evalserver.submissions.intake import MOST_RUNS
from evalserver.submissions.summaries import find_score
from metrics.events import Events
from metrics.problems import InputError
from metrics.protocols import Kind
from metrics.timelines import errors_by_frame, identity_lanes
from metrics.trajectories import error_places, trajectories


def integers(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(), **options)


def numbers(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), **options)


class RunQuery(serializers.Serializer):
    run = serializers.IntegerField(min_value=1, max_value=MOST_RUNS, default=1)


class ViewQuery(RunQuery):
    view = serializers.ChoiceField(
        ["clear", "ami"], default="clear", help_text="Whose matching; `ami` is for boxes only."
    )


class StretchSerializer(serializers.Serializer):
    person = serializers.CharField()
    estimate = serializers.CharField(allow_null=True, help_text="Null where they were missed.")
    first = serializers.IntegerField()
    last = serializers.IntegerField()


class TimelinesSerializer(serializers.Serializer):
    frames = integers(help_text="The scored frames; for points, the labelled instants from 1.")
    seconds = numbers(allow_null=True, help_text="For points, the time of each instant.")
    errors = serializers.DictField(child=integers(), help_text="Counts, by measure key.")  # type: ignore[assignment]
    truths = integers()
    estimates = integers()
    lanes = StretchSerializer(many=True)


class PlacesSerializer(serializers.Serializer):
    frames = integers()
    x = numbers()
    y = numbers()


class TrajectorySerializer(PlacesSerializer):
    id = serializers.CharField()


class TrajectoriesSerializer(serializers.Serializer):
    truth = TrajectorySerializer(many=True)
    estimates = TrajectorySerializer(many=True)
    errors = serializers.DictField(child=PlacesSerializer(), help_text="By measure key.")  # type: ignore[assignment]


def _events(
    request: Request, pk: int, name: str, query_class: type[RunQuery]
) -> tuple[Events, Any]:
    query = query_class(data=request.query_params)
    query.is_valid(raise_exception=True)
    submission = access.get_submission(request.user, pk, access.Action.SEE_FRAMES)
    score = find_score(submission, name, query.validated_data["run"])
    return score.load_events(), query.validated_data


class Timelines(APIView):
    @extend_schema(
        parameters=[ViewQuery], responses={200: TimelinesSerializer, "4XX": ErrorSerializer}
    )
    def get(self, request: Request, pk: int, name: str) -> Response:
        """Errors by frame, and which estimate followed each person."""
        events, query = _events(request, pk, name, ViewQuery)
        if query["view"] == "ami" and events.kind is not Kind.BOXES:
            raise InputError("The AMI measures apply to boxes, and this sequence has points.")
        lanes = identity_lanes(events, query["view"])
        return Response(vars(errors_by_frame(events, query["view"])) | {"lanes": map(vars, lanes)})


class Trajectories(APIView):
    @extend_schema(
        parameters=[RunQuery], responses={200: TrajectoriesSerializer, "4XX": ErrorSerializer}
    )
    def get(self, request: Request, pk: int, name: str) -> Response:
        """Paths and errors, as box centres or in mm on the floor. Long ones are thinned."""
        events, _ = _events(request, pk, name, RunQuery)
        return Response(
            {
                "truth": map(vars, trajectories(events.truth)),
                "estimates": map(vars, trajectories(events.estimates)),
                "errors": {key: vars(places) for key, places in error_places(events).items()},
            }
        )
