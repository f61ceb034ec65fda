"""Files and objects as people hold them, turned into rows and columns.

A possessive group in a pattern ends in `|(?!)`, a branch that always fails. Without it,
Python before 3.11.5 keeps what a failed repeat consumed (CPython gh-100061).
"""
