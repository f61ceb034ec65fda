"""What every two items share: their counts, the C-score and NODF."""
