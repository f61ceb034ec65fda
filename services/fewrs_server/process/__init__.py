"""The two processes: one that serves, and the parent that keeps it alive."""
