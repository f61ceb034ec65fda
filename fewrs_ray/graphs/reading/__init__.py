"""The parts of `read_graph`."""
