"""Cutting out an object from a click or a box, and following it, with SAM 2.1."""
