"""Finding subtitles that are burnt into a clip."""
