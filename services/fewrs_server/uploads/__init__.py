"""From an uploaded file to a stored data set."""
