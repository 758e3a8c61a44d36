from django.contrib import admin
from django.urls import include, path
from django.views.generic import TemplateView

from evalserver.benchmarks import views as benchmarks
from evalserver.leaderboards import views as leaderboards
from evalserver.pages import views as pages
from evalserver.submissions.views import submitting

urlpatterns = [
    path("", benchmarks.home, name="home"),
    path("benchmarks/<slug:slug>/", leaderboards.leaderboard, name="leaderboard"),
    path("benchmarks/<slug:slug>/submit/", submitting.upload, name="upload"),
    path("benchmarks/<slug:slug>/track/", submitting.run_tracker, name="run-tracker"),
    path("benchmarks/<slug:slug>/sample.zip", benchmarks.sample, name="sample"),
    path("submissions/<int:pk>/", include("evalserver.submissions.urls")),
    path("accounts/", include("evalserver.accounts.urls")),
    path("api/", TemplateView.as_view(template_name="api.html"), name="api-docs"),
    path("api/v1/", include("evalserver.api.urls")),
    path("admin/", admin.site.urls),
    path("healthz", pages.health, name="health"),
    path("vendor/plotly.min.js", pages.plotly, name="plotly"),
]
