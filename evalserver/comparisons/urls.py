"""Under a benchmark's address."""

from django.urls import path, register_converter

from evalserver.comparisons import views
from evalserver.exports import comparisons, files, leaderboards

register_converter(files.ExtensionConverter, "export")

urlpatterns = [
    path("compare/", views.comparison, name="compare"),
    path("compare.<export:extension>", comparisons.comparison, name="compare-export"),
    path("leaderboard.<export:extension>", leaderboards.leaderboard, name="leaderboard-export"),
]
