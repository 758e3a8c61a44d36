from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from evalserver.api.errors import ErrorSerializer
from evalserver.api.fields import values_field
from evalserver.benchmarks.models import Benchmark
from evalserver.leaderboards.boards import ranked_entries


class EntrySerializer(serializers.Serializer):
    rank = serializers.IntegerField(source="standing.rank", help_text="Ties share a rank.")
    task_ranks = serializers.ListField(
        source="standing.task_ranks",
        child=serializers.IntegerField(),
        help_text="The rank in each of the benchmark's `ranked_by` measures.",
    )
    id = serializers.IntegerField(source="submission.pk", help_text="The submission's.")
    method = serializers.CharField(source="submission.method")
    owner = serializers.CharField(source="submission.owner.username")
    tracker = serializers.CharField(source="submission.tracker", help_text="Empty for an upload.")
    created = serializers.DateTimeField(source="submission.created")
    runs = serializers.IntegerField(source="submission.run_count")
    frames_per_second = serializers.FloatField(
        source="submission.frames_per_second", allow_null=True
    )
    scores = values_field(source="summary.means", help_text="Combined; the mean over runs.")
    deviations = values_field(source="summary.deviations", help_text="Over runs, if several.")


class Leaderboard(generics.GenericAPIView):
    serializer_class = EntrySerializer

    @extend_schema(responses={200: EntrySerializer(many=True), "4XX": ErrorSerializer})
    def get(self, request: Request, slug: str) -> Response:
        """The finished entries, best first."""
        page = self.paginate_queryset(ranked_entries(get_object_or_404(Benchmark, slug=slug)))
        return self.get_paginated_response(EntrySerializer(page, many=True).data)
