"""What every other layer builds on: errors, seeds and the protocols."""
