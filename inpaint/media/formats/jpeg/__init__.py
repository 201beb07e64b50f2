"""JPEG files, of which only the blocks that change are encoded again."""
