"""Reading what the meeting wrote, without its own code."""

import json

import av
import cv2
import numpy as np

SEED, SECONDS = 0, 4


def pictures(path):
    with av.open(str(path)) as container:
        return [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]


def changed(picture, empty):
    return np.maximum.reduce(cv2.split(cv2.absdiff(picture, empty))) > 25


def boxes(sequence):
    return np.loadtxt(sequence / "gt" / "gt.txt", delimiter=",")


def room_of(benchmark):
    return json.loads((benchmark / "meeting" / "room.json").read_text())


def instants(benchmark):
    """By time, each labelled person's position."""
    lines = (benchmark / "meeting" / "gt" / "gt.txt").read_text().splitlines()
    rows = [np.array(line.split(), float) for line in lines]
    return {row[0]: {int(p[0]): p[1:] for p in row[1:].reshape(-1, 4)} for row in rows}
