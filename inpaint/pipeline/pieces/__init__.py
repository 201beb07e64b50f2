"""A long clip in pieces, which outlast an interruption and can be made on several machines."""
