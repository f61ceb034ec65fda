"""Where tasks run: threads or Ray. Engines know nothing of what a task computes."""
