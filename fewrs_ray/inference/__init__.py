"""From the resamples' numbers to a decision. Arrays in, numbers out."""
