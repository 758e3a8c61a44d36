"""Readers and writers. A reader yields validated tables or raises InputError."""

from metrics.formats.benchmark import BenchmarkFolder, SequenceFolder, read_benchmark
from metrics.formats.detections import DetectionTable, read_detections
from metrics.formats.recording import RecordingFolder, read_recording
from metrics.formats.results import ResultSet, read_results
from metrics.formats.room import Camera, Microphone, Room
from metrics.formats.sources import Source
from metrics.formats.stored import load_table, load_truth, save_table, save_truth, truth_digest
from metrics.formats.writing import write_result

__all__ = [
    "BenchmarkFolder",
    "Camera",
    "DetectionTable",
    "Microphone",
    "RecordingFolder",
    "ResultSet",
    "Room",
    "SequenceFolder",
    "Source",
    "load_table",
    "load_truth",
    "read_benchmark",
    "read_detections",
    "read_recording",
    "read_results",
    "save_table",
    "save_truth",
    "truth_digest",
    "write_result",
]
