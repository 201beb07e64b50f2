"""Trains the small networks that ship with inpaint. The product imports none of it."""
