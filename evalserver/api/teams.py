from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.permissions import IsAuthenticated

from evalserver.api.errors import ErrorSerializer
from evalserver.teams.models import Membership, Role


class TeamSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="team_id")
    name = serializers.CharField(source="team.name")
    role = serializers.ChoiceField(Role.values, help_text="Yours.")


@extend_schema(responses={200: TeamSerializer(many=True), "4XX": ErrorSerializer})
class TeamList(generics.ListAPIView):
    """Your teams, whose ids other routes take."""

    permission_classes = [IsAuthenticated]
    serializer_class = TeamSerializer

    def get_queryset(self) -> QuerySet[Membership]:
        return Membership.objects.filter(user=self.request.user.pk).select_related("team")
