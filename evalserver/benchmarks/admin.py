from django.contrib import admin
from django.http import HttpRequest

from evalserver.benchmarks.models import Benchmark


@admin.register(Benchmark)
class BenchmarkAdmin(admin.ModelAdmin):
    """Only what no stored score depends on can be changed here."""

    list_display = ["title", "slug", "protocol_name", "truth_hidden"]
    fields = ["title", "description", "credit", "truth_hidden"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False
