"""The manual's settings. Build it with ``sphinx-build -W docs docs/_build``."""

from causev import __version__

project = "causev"
author = "The causev developers"
copyright = author
release = __version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3

autodoc_member_order = "bysource"
autodoc_typehints = "none"
# This style keeps several names on one line together, as in "low, high : float".
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
default_role = "code"

html_theme = "pydata_sphinx_theme"
html_title = f"causev {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_sourcelink = False
html_sidebars = {"index": []}
