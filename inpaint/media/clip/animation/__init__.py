"""Animated GIF, PNG, WebP and AVIF files."""
