"""A video in which newly encoded stretches stand between packets that are copied from the source."""
