"""Shows a result, given as plain data: as text, a table, a picture or a page."""
