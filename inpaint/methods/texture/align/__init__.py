"""Lines and patterns in a hole, from other parts of the picture that a homography lays over it."""
