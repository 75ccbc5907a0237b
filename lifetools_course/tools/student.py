"""Making a student's lab from its master, and marking both up for nbgrader.

In a master, an answer stands between `### BEGIN SOLUTION` and `### END SOLUTION` in a code cell, and reasoning
between `<!-- BEGIN SOLUTION -->` and `<!-- END SOLUTION -->` in a Markdown cell. A cell that calls `lt.check`
is a test worth one point. Reasoning is worth the points that its question states, as in "(4 points)".
In a lab that states none, it is worth two, except the working of a pencil problem, which may stay on paper.
A code cell with the tag `given` becomes its output, as text and pictures. A cell with the tag `solution` is left out.
"""

import ast
import copy
import re
import textwrap
from typing import Any

import nbformat

from lifetools._common.errors import DataError
from lifetools.kit._check import CHECK

from .editions import is_edited, stamp

_SOLUTION = re.compile(r"^( *)(?:###|<!--) BEGIN SOLUTION.*?\n(.*?)^ *(?:###|<!--) END SOLUTION[^\n]*", re.M | re.S)
_LIKE_A_MARKER = re.compile(r"(?:#|<!-+)[ \t]*(?:begin|end)[ _-]*solution", re.I)
_POINTS = re.compile(r"\((\d+) points?\)")
_WRITTEN_POINTS = 2
_NO_BRACKETS = str.maketrans("[]", "()")
UNANSWERED = "*Write your answer here.*"


def mark_for_grading(book: Any) -> None:
    """Write nbgrader's cell metadata, named after the exercises so that it outlasts edits."""
    checks = [CHECK.search(cell.source) if cell.cell_type == "code" else None for cell in book.cells]
    used: dict[str, int] = {}
    states_points = any(_POINTS.search(cell.source) for cell in book.cells)
    for position, cell in enumerate(book.cells):
        for key in ("nbgrader", "deletable", "editable"):
            cell.metadata.pop(key, None)
        answers = len(_SOLUTION.findall(cell.source))
        pairs = answers == cell.source.count("BEGIN SOLUTION") == cell.source.count("END SOLUTION")
        if not pairs or len(_LIKE_A_MARKER.findall(cell.source)) != 2 * answers:
            raise DataError(f"the solution markers are mistyped, or do not pair up, in this cell:\n{cell.source}")
        if answers and checks[position]:
            raise DataError(f"a check needs a cell of its own, apart from the answer:\n{cell.source}")
        if not answers and not checks[position]:
            continue
        is_code = cell.cell_type == "code"
        nearby = [*checks[position:], *reversed(checks)] if is_code else [*checks[position::-1], *checks]
        name = next((match[1] for match in nearby if match), "lab").replace(".", "-")
        name += "" if checks[position] else "-answer" if is_code else "-reasoning"
        used[name] = used.get(name, 0) + 1
        marks: dict[str, Any] = {
            "grade": not (answers and is_code),
            "locked": not answers,
            "solution": bool(answers),
        }
        if marks["grade"]:
            stated = sum(map(int, _POINTS.findall(_SOLUTION.sub("", cell.source))))
            marks["points"] = _points(stated, states_points, bool(answers), "-pencil" in name)
        grade_id = name if used[name] == 1 else f"{name}-{used[name]}"
        cell.metadata["nbgrader"] = nbformat.from_dict(
            {**marks, "grade_id": grade_id, "schema_version": 3, "task": False}
        )
        cell.metadata["deletable"] = False


def _points(stated: int, lab_states_points: bool, is_written: bool, is_pencil: bool) -> int:
    """In a lab that states its points, such as the project, the pencil problems are no part of the total."""
    if not is_written:
        return 0 if is_pencil and lab_states_points else 1
    return stated if is_pencil or lab_states_points else _WRITTEN_POINTS


def student_copy(master: Any) -> Any:
    """The lab with its answers and outputs taken out. It runs to the end as it is."""
    book = copy.deepcopy(master)
    kept = (cell for cell in book.cells if "solution" not in cell.metadata.get("tags", []))
    book.cells = [_as_given(cell) if "given" in cell.metadata.get("tags", []) else cell for cell in kept]
    code = [cell for cell in book.cells if cell.cell_type == "code"]
    outside = [_SOLUTION.sub(r"\1pass", cell.source) for cell in code]
    for cell in book.cells:
        if cell.cell_type == "markdown":
            cell.source = _SOLUTION.sub(UNANSWERED, cell.source)
            cell.source = cell.source.replace("](../", "](")  # the copy lives one folder up
    for position, cell in enumerate(code):
        needed = {name for source in outside[position:] for name in _names(source, ast.Load)}
        cell.source = _SOLUTION.sub(lambda match, needed=needed: _blank(match, needed), cell.source)  # type: ignore[misc]
        if CHECK.search(cell.source):
            cell.metadata["editable"] = False
    clear_outputs(book)
    stamp(book, is_edited(master))
    return book


def clear_outputs(book: Any) -> None:
    for cell in book.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None


def _as_given(cell: Any) -> Any:
    """A printout or a figure that is part of a question. As Markdown it needs no kernel, and shows no code."""
    parts: list[str] = []
    attachments: dict[str, Any] = {}
    for output in cell.outputs:
        if image := output.get("data", {}).get("image/png"):
            name = f"{cell.id}-{len(attachments)}.png"
            attachments[name] = {"image/png": image}
            parts.append(f"![{output.metadata['image/png']['alt'].translate(_NO_BRACKETS)}](attachment:{name})")
        elif text := output.get("data", {}).get("text/markdown"):
            parts.append(text)
        else:
            parts.append(f"```text\n{(output.get('text') or output.data['text/plain']).rstrip()}\n```")
    more = {"attachments": attachments} if attachments else {}
    return nbformat.v4.new_markdown_cell("\n\n".join(parts), id=cell.id, **more)


def _blank(match: re.Match[str], needed: set[str]) -> str:
    """What stands in for an answer: `...` for each name that the rest of the lab uses, or for a function's result."""
    indent = match[1]
    names = [name for name in _names(textwrap.dedent(match[2]), ast.Store, top=True) if name in needed]
    lines = ["return ..."] if indent else [f"{name} = ..." for name in names]
    return "\n".join(indent + line for line in ["# Your code here", *lines])


def _names(source: str, context: type, top: bool = False) -> list[str]:
    tree = ast.parse(source)
    roots = [node for node in tree.body if not top or isinstance(node, ast.Assign)]
    found = [n.id for root in roots for n in ast.walk(root) if isinstance(n, ast.Name) and isinstance(n.ctx, context)]
    return list(dict.fromkeys(found))
