"""Training the network that marks the letters of subtitles."""
