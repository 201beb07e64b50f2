"""Looking at pictures: the small operations that the finders and the fills share. It opens no file."""
