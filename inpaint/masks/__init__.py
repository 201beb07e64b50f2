"""From files, boxes, colours, finders and sampling to what is missing in each picture."""
