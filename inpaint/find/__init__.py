"""The sources that find the damage themselves."""
