"""Statistical evidence that fewrs-ray holds its error rates. Run `python -m validation`."""
