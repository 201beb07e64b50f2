"""Trains the network that cuts a followed object out of each frame."""
