"""One clip to one output."""

from inpaint.pipeline.clip.run import written_clip

__all__ = ["written_clip"]
