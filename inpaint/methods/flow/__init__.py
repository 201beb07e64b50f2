"""``flow``: filling holes in a clip with what other frames show there.

``motion`` measures the motion between two frames around their holes. ``links`` does so for a chunk of
frames, and finds the cuts. ``layers`` carries a picture one frame along that motion, and ``sweep``
does so through the whole clip in both directions and blends the two. ``bridge`` is the smooth fill that
they start from and fall back on, and ``invention`` decides when to make up detail.
"""
