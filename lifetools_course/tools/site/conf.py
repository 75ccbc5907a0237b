"""Sphinx's settings for the site. This file is copied beside the pages."""

import re
from pathlib import Path
from typing import Any

from PIL import Image

project = html_title = "Lifetime regression"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "lifetools_course.tools.site.formulas"]
html_theme, html_math_renderer = "furo", "typeset"
html_static_path, html_css_files, html_js_files = ["style"], ["site.css"], ["page.js"]
html_show_copyright = html_copy_source = False
nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # which has tables
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
default_role, autodoc_typehints, autodoc_member_order = "literal", "none", "bysource"
napoleon_use_param = False
suppress_warnings = ["myst.header", "misc.highlighting_failure"]


def _keep_solutions_out_of_the_search(_: Any, environment: Any) -> None:
    for name in environment.found_docs:
        if name.startswith("labs/solutions/"):
            environment.metadata[name]["nosearch"] = ""


def _load_pictures_later(application: Any, _: str, __: str, context: Any, ___: Any) -> None:
    """The browser loads a picture when the reader comes near it."""
    files = {name: Path(application.srcdir, path) for path, (_, name) in application.env.images.items()}

    def lazily(tag: re.Match[str]) -> str:
        """With its shape, so that the text does not move when it arrives."""
        with Image.open(files[tag[1]]) as image:
            return f'<img loading="lazy" style="aspect-ratio: {image.width} / {image.height}" '

    if "body" in context:
        context["body"] = re.sub(r'<img (?=[^>]*src="[./]*_images/([^"]+\.png)")', lazily, context["body"])


def _add_the_figure(application: Any, _: str, name: str, __: Any, ___: Any, lines: list[str]) -> None:
    if Path(application.srcdir, f"style/frames/{name}.png").exists():
        lines += ["", f".. image:: /style/frames/{name}.png", "   :alt: The figure that this example draws.", ""]


def setup(application: Any) -> None:
    application.connect("env-updated", _keep_solutions_out_of_the_search)
    application.connect("html-page-context", _load_pictures_later, priority=900)
    application.connect("autodoc-process-docstring", _add_the_figure, priority=900)
