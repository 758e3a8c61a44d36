"""The Celery task of the media queue."""

from evalserver.celery import app
from evalserver.replay import transcoding
from evalserver.replay.preparing import TASK


@app.task(name=TASK)
def transcode(footage_id: int) -> None:
    transcoding.transcode(footage_id)
