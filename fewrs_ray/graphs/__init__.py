"""Graphs with coloured nodes: the data type, readers, null models and statistics."""
