"""The parts of `read_transactions`."""
