"""One clip to one output."""

from inpaint.jobs.clip.run import written_clip

__all__ = ["written_clip"]
