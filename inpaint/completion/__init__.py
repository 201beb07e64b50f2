"""Low-rank completion of tensors of any order."""
