"""Files and objects as people hold them, turned into rows and columns."""
