"""From many inputs to their jobs, and running those here, on processes or on a cluster."""
