"""Trains the network that finds dust. ``make dust-model`` runs it; the product imports none of it."""
