"""A job from its admission, through the queue and Ray, to its outputs."""
