"""Clips: streamed in chunks through ``flow`` and ``patch``, or solved as one tensor."""
