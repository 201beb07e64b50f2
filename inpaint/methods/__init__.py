"""Pictures in, pictures out: the choice of method, and the methods."""
