"""The finders, which look for the damage themselves and return what they found as marks."""
