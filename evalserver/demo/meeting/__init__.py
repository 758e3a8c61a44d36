"""A rendered, seeded, synthetic meeting, written as benchmark folders."""

from evalserver.demo.meeting.head_benchmark import write_head_benchmark
from evalserver.demo.meeting.room_benchmarks import write_room_benchmarks

__all__ = ["write_head_benchmark", "write_room_benchmarks"]
