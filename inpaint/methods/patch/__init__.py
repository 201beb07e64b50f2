"""``patch``: low-rank completion of groups of similar patches."""
