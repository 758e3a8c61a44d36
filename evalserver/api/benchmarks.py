from dataclasses import asdict

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers

from evalserver.api.errors import ErrorSerializer
from evalserver.api.fields import Number
from evalserver.benchmarks.models import Benchmark, Sequence
from evalserver.benchmarks.recordings import tracker_offers
from metrics.catalogue import measures_for


class MeasureSerializer(serializers.Serializer):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    family = serializers.CharField()
    direction = serializers.CharField(help_text="Which is better: higher, lower or neither.")
    unit = serializers.CharField(help_text="rate (a fraction), number, count or mm.")
    definition = serializers.CharField()


class ParameterSerializer(serializers.Serializer):
    name = serializers.CharField()
    type = serializers.CharField(source="type.__name__", help_text="bool, int, float or str.")
    default = serializers.JSONField()
    description = serializers.CharField()
    low = Number(allow_null=True)
    high = Number(allow_null=True)
    choices = serializers.ListField(child=serializers.CharField())


class TrackerSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    stochastic = serializers.BooleanField()
    why_not = serializers.CharField(allow_null=True, help_text="Null where it can run here.")
    parameters = ParameterSerializer(many=True)


class SequenceSerializer(serializers.ModelSerializer):
    attributes = serializers.DictField(child=serializers.CharField())

    class Meta:
        model = Sequence
        fields = ["name", "length", "frame_rate", "width", "height", "attributes"]


class BenchmarkSerializer(serializers.ModelSerializer):
    protocol = serializers.CharField(source="protocol_name")

    class Meta:
        model = Benchmark
        fields = [
            "slug",
            "title",
            "description",
            "credit",
            "task",
            "protocol",
            "synthetic",
            "truth_hidden",
        ]


class BenchmarkDetailSerializer(BenchmarkSerializer):
    ranked_by = serializers.ListField(source="protocol.ranked_by", child=serializers.CharField())
    thresholds = serializers.DictField(child=serializers.FloatField())
    sequences = SequenceSerializer(many=True)
    measures = serializers.SerializerMethodField()
    trackers = serializers.SerializerMethodField()

    class Meta(BenchmarkSerializer.Meta):
        fields = [
            *BenchmarkSerializer.Meta.fields,
            *("ranked_by", "thresholds", "sequences", "measures", "trackers"),
        ]

    @extend_schema_field(MeasureSerializer(many=True))
    def get_measures(self, benchmark: Benchmark) -> object:
        return [asdict(measure) for measure in measures_for(benchmark.protocol).values()]

    @extend_schema_field(TrackerSerializer(many=True))
    def get_trackers(self, benchmark: Benchmark) -> object:
        offers = [
            vars(offer.tracker)
            | {
                "why_not": offer.why_not,
                "parameters": offer.tracker.describe_parameters(benchmark.task),
            }
            for offer in tracker_offers(benchmark)
        ]
        return TrackerSerializer(offers, many=True).data


@extend_schema(responses={200: BenchmarkSerializer(many=True), "4XX": ErrorSerializer})
class BenchmarkList(generics.ListAPIView):
    """All benchmarks."""

    queryset = Benchmark.objects.all()
    serializer_class = BenchmarkSerializer


@extend_schema(responses={200: BenchmarkDetailSerializer, "4XX": ErrorSerializer})
class BenchmarkDetail(generics.RetrieveAPIView):
    """A benchmark with its sequences, its measures and the built-in trackers."""

    queryset = Benchmark.objects.all()
    serializer_class = BenchmarkDetailSerializer
    lookup_field = "slug"
