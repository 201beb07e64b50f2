"""From files, boxes, colours and sampling to one boolean array."""
