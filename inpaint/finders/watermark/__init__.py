"""A watermark that several pictures share: learning it from them, and finding it in each."""
