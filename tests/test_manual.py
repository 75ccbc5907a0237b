"""The manual and the package's own shape."""

import ast
import doctest
import inspect
import re

import pytest

import lifetools as lt
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LAYERS = [
    "_common",
    "_catalogue _inference _text",
    "_files",
    "_data",
    "_formula",
    "_nonparametric",
    "_parametric _cox",
    "_studies",
    "plot",
    "_reports",
    "kit",
    "_workbench",
    "explore",
    "__main__",
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    result = doctest.testfile(
        str(page),
        module_relative=False,
        globs={"folder": tmp_path},
        optionflags=doctest.NORMALIZE_WHITESPACE,
        encoding="utf-8",
    )
    assert result.failed == 0 and result.attempted >= text.count("```python")
    assert [link for link in re.findall(r"\]\((?!http)([^)#]+)", text) if not (page.parent / link).exists()] == []


def test_every_public_name_is_in_the_manual_and_has_an_example():
    manual = "".join((ROOT / f"docs/{page}.md").read_text(encoding="utf-8") for page in ("interface", "teaching"))
    for module in (lt, lt.plot, lt.explore):
        for name in set(module.__all__) - {"plot", "explore", "kit"}:
            thing = getattr(module, name)
            assert f"`{name}" in manual and ">>>" in thing.__doc__, name
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                if not member.startswith("_") and (callable(value) or isinstance(value, property)):
                    assert (">>>" if callable(value) else ".") in (value.__doc__ or ""), f"{name}.{member}"


def test_imports_run_one_way():
    height = {name: i for i, layer in enumerate(LAYERS) for name in layer.split()}
    for path in (ROOT / "lifetools").rglob("*.py"):
        parts = path.relative_to(ROOT / "lifetools").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts) and parts != ("__init__",):
                for target in [node.module.split(".")[0]] if node.module else [alias.name for alias in node.names]:
                    assert height.get(target, -1) < height[parts[0]], f"{path} imports {target}"


def test_every_name_of_the_kit_is_in_the_manual():
    manual = (ROOT / "docs/kit.md").read_text(encoding="utf-8")
    assert [name for name in lt.kit.__all__ if not re.search(rf"`@?{name}\b", manual)] == []


def test_the_library_knows_no_lesson_and_the_lessons_use_only_public_names():
    assert [path for path in ROOT.glob("lifetools/**/*.py") if "lifetools_course" in path.read_text("utf-8")] == []
    for path in ROOT.glob("lifetools_course/lessons/*/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and not node.level and node.module.startswith("lifetools"):
                assert node.module in ("lifetools.kit", "lifetools.kit.working"), path
                assert not any(alias.name.startswith("_") for alias in node.names), path
            elif isinstance(node, ast.Import):
                assert not any(alias.name.startswith(("lifetools.", "lifetools_")) for alias in node.names), path
