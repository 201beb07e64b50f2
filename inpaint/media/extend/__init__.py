"""A picture on a larger canvas: its pixels, and all that its file says about size and position."""
