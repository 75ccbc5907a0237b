"""The library's reference: a page that Sphinx fills from the docstrings. As a program, this draws their figures."""

import doctest
import inspect
import json
import sys
from pathlib import Path

import lifetools as lt

from .frames import INDEX

PAGE = "docs/reference.md"
_OPENING = """# Reference

Every public name of the library, with an example. [The interface](interface.md) is a shorter list.

In the examples, `lt` is `lifetools`. The names `computer`, `superalloy`, `motorettes` and `cox_example` are the
lectures' fits to these data sets, and `batteries` is that data set as `Lifetimes`.
"""


def write(source: Path) -> None:
    parts = [_OPENING]
    for title, module in {"Data and models": lt, "Plots": lt.plot}.items():
        parts.append(f"## {title}\n\n```{{eval-rst}}")
        for name in sorted(module.__all__, key=str.lower):
            found = getattr(module, name)
            if inspect.isclass(found):
                parts.append(f".. autoclass:: {module.__name__}.{name}\n   :members:\n")
            elif inspect.isfunction(found):
                parts.append(f".. autofunction:: {module.__name__}.{name}\n")
        parts.append("```\n")
    (source / PAGE).parent.mkdir(exist_ok=True)
    (source / PAGE).write_text("\n".join(parts), encoding="utf-8")


def draw(folder: Path) -> None:
    import matplotlib.pyplot as plt

    from lifetools.plot._showing import png

    from ..examples import example_names

    plt.switch_backend("agg")
    lt.setup()
    names = example_names()
    for name in vars(lt.plot)["__all__"]:
        for example in doctest.DocTestParser().get_examples(getattr(lt.plot, name).__doc__):
            exec(example.source, names)
        if plt.get_fignums():
            (folder / f"lifetools.plot.{name}.png").write_bytes(png(plt.gcf()))
        plt.close("all")
    (folder / INDEX).write_text(json.dumps({}), encoding="utf-8")


if __name__ == "__main__":
    draw(Path(sys.argv[1]))
