"""Baskets of items: the data type, readers, null models and statistics."""
