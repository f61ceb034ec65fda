"""Plan, execute, decide: runs a job on an engine and reduces it to a result."""
