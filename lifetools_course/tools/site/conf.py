"""Sphinx's settings for the site. This file is copied beside the pages."""

from typing import Any

project = html_title = "Lifetime regression"
extensions = ["myst_nb", "sphinx-mathjax-offline"]
html_theme = "furo"
html_static_path, html_css_files = ["style"], ["site.css"]
html_show_copyright = html_copy_source = False
nb_execution_mode = "off"
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
suppress_warnings = ["myst.header", "misc.highlighting_failure"]


def _keep_solutions_out_of_the_search(_: Any, environment: Any) -> None:
    for name in environment.found_docs:
        if name.startswith("labs/solutions/"):
            environment.metadata[name]["nosearch"] = ""


def setup(application: Any) -> None:
    application.connect("env-updated", _keep_solutions_out_of_the_search)
