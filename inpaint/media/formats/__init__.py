"""One module for each format of still picture, with the same two functions.

``read(path, max_pixels) -> Still`` returns the pixels as stored, not yet turned upright.
``write(path, still, changed, lossless) -> warnings`` takes them the same way, already reduced to what the
format holds. ``changed`` is an (H, W) mask of the pixels that differ from the file they were read from.
"""
