"""Repairing pictures, arrays and frames in memory. Nothing here knows a path."""
