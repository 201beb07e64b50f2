"""What the methods' compiled loops share."""
