"""Settings of the site. ``make docs`` builds it, with the repository's root as the source."""

import sys
from pathlib import Path

import exactks

SITE = Path(__file__).parent / "_site"
sys.path.insert(0, str(SITE))

project = "exactks"
author = "The exactks project"
release = exactks.__version__

extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx_external_toc",
    "sphinx-mathjax-offline",
    "manual",
]
include_patterns = ["docs/**.md", "docs/**.rst", "notebooks/*.ipynb", "C*.md"]
exclude_patterns = ["docs/_site"]
external_toc_path = "docs/_toc.yml"
suppress_warnings = ["etoc.toctree"]  # autosummary lists the pages of the public names itself
templates_path = [str(SITE / "templates")]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
nb_execution_mode = "off"  # `make notebooks` runs them

smartquotes = False
default_role = "autolink"
add_module_names = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
numpydoc_attributes_as_param_list = True
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = f"exactks {release}"
html_theme_options = {"secondary_sidebar_items": ["page-toc"], "footer_start": [], "footer_end": []}
html_sidebars = {page: [] for page in ("docs/index", "docs/tutorial", "CHANGELOG", "CONTRIBUTING")}
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_extra_path = ["_site/root"]
html_copy_source = False
html_show_search_summary = False  # it needs a web server
