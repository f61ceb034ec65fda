"""Builds the manual as a site. `make docs` runs it."""

from fewrs_ray import __version__ as release  # noqa: F401

project = "fewrs-ray"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"
# The manual's `output` blocks are plain text.
suppress_warnings = ["misc.highlighting_failure"]
