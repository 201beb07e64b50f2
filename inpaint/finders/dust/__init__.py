"""Finding dust, hairs and scratches: by a small network, by infrared, and in film by time."""
