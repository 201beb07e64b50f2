"""What to remove, as a value: frozen marks, their sum in each picture, and the file that stores them."""
