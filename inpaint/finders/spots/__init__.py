"""The soft spots of dust on a camera's sensor, which darken by a factor and so are divided out."""
