"""The HTTP service: data sets in, jobs on Ray, results out. Its command is `fewrs-server`."""
