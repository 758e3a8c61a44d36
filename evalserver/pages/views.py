"""Routes that belong to no one app."""

import gzip
import logging
from functools import cache
from importlib import metadata, resources

from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.http import etag, require_safe
from django.views.decorators.vary import vary_on_headers

from evalserver.submissions.models import Stage
from evalserver.work import queues

logger = logging.getLogger(__name__)


@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    checks = {"database": _database_answers(), "broker": _broker_answers()}
    healthy = all(checks.values())
    body = {"status": "ok" if healthy else "failing", "checks": checks}
    return JsonResponse(body, status=200 if healthy else 503)


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError as error:
        logger.warning("The database is out of reach: %s", error)
        return False
    return True


def _broker_answers() -> bool:
    try:
        queues.messages_waiting(Stage.SCORING)
    except queues.BROKER_ERRORS as error:
        logger.warning("The broker is out of reach: %s", error)
        return False
    return True


@cache
def _plotly_script(*, compressed: bool) -> bytes:
    script = (resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return gzip.compress(script, compresslevel=3) if compressed else script


@require_safe
@cache_control(public=True, no_cache=True)
@vary_on_headers("Accept-Encoding")
@etag(lambda request: f'W/"{metadata.version("plotly")}"')
def plotly(request: HttpRequest) -> HttpResponse:
    """Plotly's own copy of its script: 5 MB, and a third of that compressed."""
    compressed = "gzip" in request.headers.get("Accept-Encoding", "")
    return HttpResponse(
        _plotly_script(compressed=compressed),
        content_type="text/javascript; charset=utf-8",
        headers={"Content-Encoding": "gzip"} if compressed else None,
    )
