"""Following an object through a clip, from a box around it in one frame."""
