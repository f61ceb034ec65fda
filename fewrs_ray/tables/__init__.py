"""Tables with a yes/no target: the data type, readers, null model and subgroup search."""
