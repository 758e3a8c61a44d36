"""A rendered, seeded, synthetic meeting, written as benchmark folders."""

from evalserver.demo.meeting.head_benchmark import write_head_benchmark

__all__ = ["write_head_benchmark"]
