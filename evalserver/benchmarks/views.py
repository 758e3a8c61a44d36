from django.db.models import Count, Sum
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from evalserver.benchmarks.models import Benchmark
from evalserver.submissions.models import Status, Submission


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    benchmarks = Benchmark.objects.annotate(
        sequence_count=Count("sequences"), frame_count=Sum("sequences__length")
    ).order_by("synthetic", "title")
    ranked = Submission.objects.filter(status=Status.DONE)
    entries = dict(ranked.values_list("benchmark").annotate(Count("pk")))
    cards = [(benchmark, entries.get(benchmark.pk, 0)) for benchmark in benchmarks]
    return render(request, "benchmarks/home.html", {"cards": cards})


@require_safe
def sample(request: HttpRequest, slug: str) -> FileResponse:
    benchmark = get_object_or_404(Benchmark, slug=slug)
    if not benchmark.sample:
        raise Http404
    return FileResponse(benchmark.sample.open(), as_attachment=True, filename=f"{slug}-sample.zip")
