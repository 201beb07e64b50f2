"""``texture``: wide holes, from low-rank structure at a coarse scale and copied patches at the finer ones."""
