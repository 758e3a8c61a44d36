from django.urls import path

from evalserver.submissions import lifecycle
from evalserver.submissions.views import entry, managing, sequence, submitting

urlpatterns = [
    path("", entry.entry, name="submission"),
    path("sequences/<str:name>/", sequence.sequence, name="sequence"),
    path("runs/", submitting.add_run, name="add-run"),
    path("cancel/", managing.change, {"action": lifecycle.cancel}, name="cancel"),
    path("retry/", managing.change, {"action": lifecycle.retry}, name="retry"),
    path("delete/", managing.delete, name="delete-submission"),
    path("edit/", managing.edit, name="edit-submission"),
    path("publish/", managing.publish, name="publish"),
    path("hide/", managing.hide, name="hide"),
    path("results.zip", managing.download_tracks, name="download-results"),
    path("uploads/<int:upload>/", managing.download_upload, name="download-upload"),
]
