"""One input to its output and report."""
