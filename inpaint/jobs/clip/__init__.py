"""One clip to one output."""

from inpaint.jobs.clip.run import check_clip, run_clip

__all__ = ["check_clip", "run_clip"]
