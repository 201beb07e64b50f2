"""TIFF files, with their pages and tags."""
