"""The versioned files of data sets and runs."""
