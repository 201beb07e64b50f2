"""Stills, clips and arrays to and from disk, with their metadata."""
