"""Judging a result: scores, estimates and pictures to compare."""
