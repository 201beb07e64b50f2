"""Finding logos, score boxes and time stamps."""
