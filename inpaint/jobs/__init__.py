"""One input to one output; batches; executors; the report."""
