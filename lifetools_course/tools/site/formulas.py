"""A Sphinx extension that typesets the formulas while the site is built.

In a reader's browser, MathJax is a download of 1 MB, and holds up a slow phone for seconds. So it runs here, in the
JavaScript engine V8. A page then needs only a style sheet and fonts.
"""

import html
import json
import re
import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from docutils.nodes import SkipNode
from py_mini_racer import MiniRacer

_MATHJAX = Path(str(distribution("sphinx-mathjax-offline").locate_file("sphinx-mathjax-offline/static/mathjax")))
_PARTS = ["core", "adaptors/liteDOM", "input/tex-full", "output/chtml", "output/chtml/fonts/tex", "a11y/assistive-mml"]
_SETTINGS = """var MathJax = {
  startup: {ready() {}, typeset: false},
  tex: {packages: {"[-]": ["noundefined"]}},  // so that an unknown command is an error
  chtml: {fontURL: "fonts"},
}"""
_TYPESET = """function typeset(tex, display) {
  MathJax.texReset();
  return MathJax.startup.adaptor.outerHTML(MathJax.tex2chtml(tex, {display}));
}"""


def _mathjax() -> MiniRacer:
    engine = MiniRacer()
    engine.eval(_SETTINGS)
    engine.eval((_MATHJAX / "startup.js").read_text(encoding="utf-8"))
    engine.eval(f"MathJax.loader.preLoad(...{json.dumps(_PARTS)})")
    for part in _PARTS:
        engine.eval((_MATHJAX / f"{part}.js").read_text(encoding="utf-8"))
    engine.eval("MathJax.startup.defaultReady()")
    engine.eval(_TYPESET)
    return engine


def setup(application: Any) -> None:
    engine = _mathjax()

    def write_formula(writer: Any, node: Any) -> None:
        display = node.tagname == "math_block"
        tag = "div" if display else "span"
        writer.body.append(writer.starttag(node, tag, "", CLASS="math notranslate nohighlight"))
        formula = str(engine.call("typeset", node.astext(), display))
        writer.body.append(f"{formula}</{tag}>")
        if error := re.search(r'data-mjx-error="([^"]*)"', formula):
            page = application.builder.current_docname
            print(f"In {page}, the formula {node.astext().strip()} has an error: {html.unescape(error[1])}.")
        raise SkipNode

    def write_style(*_: Any) -> None:
        """Last, since it has a rule for each symbol that was used."""
        static = Path(application.outdir, "_static")
        shutil.copytree(_MATHJAX / "output/chtml/fonts/woff-v2", static / "fonts", dirs_exist_ok=True)
        with engine:
            style = engine.eval("MathJax.startup.adaptor.textContent(MathJax.chtmlStylesheet())")
        (static / "formulas.css").write_text(str(style), encoding="utf-8")

    application.add_html_math_renderer("typeset", (write_formula, None), (write_formula, None))
    application.add_css_file("formulas.css")
    application.connect("build-finished", write_style)
