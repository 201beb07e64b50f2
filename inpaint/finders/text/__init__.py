"""Lettering of any kind, in a picture or a clip."""
