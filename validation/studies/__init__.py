"""One module for each study. Its `run(setting)` returns its findings."""

NAMES = (
    "own_null",
    "promise",
    "synthetic",
    "built_in",
    "graph_statistics",
    "planted",
    "outcomes",
    "short_chains",
    "false_alarms",
    "power",
    "scores",
    "few_resamples",
    "drift",
    "paper_tables",
    "graph_references",
    "by_size",
    "top_nodes",
    "holdouts",
    "westfall_young",
)
