"""The manual's settings. Build it with ``sphinx-build -W docs docs/_build``."""

from causev import __version__

project = "causev"
author = "The causev developers"
copyright = author
release = __version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3
# The manual quotes commands, whose dashes and quotation marks must stay as they are.
smartquotes = False

autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
default_role = "code"

html_theme = "pydata_sphinx_theme"
html_title = f"causev {release}"
html_show_sourcelink = False
html_sidebars = {"index": [], "results": []}
