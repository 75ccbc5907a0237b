"""A page for each student: nbgrader's feedback, under their name, with the total and the comment from the table."""

import html
import re
from typing import Any

from .folder import Folder
from .grading import file_name
from .table import Rows

_EMPTY = '<!DOCTYPE html><html><head><meta charset="utf-8"><title>Feedback</title></head><body></body></html>'


def write_pages(folder: Folder, marks: dict[str, dict[str, Any]], rows: Rows) -> None:
    if any(folder.notebook("autograded", mark["id"]).exists() for mark in marks.values()):
        folder.nbgrader("generate_feedback", "--force")
    for student, row in rows.items():
        if student not in marks and student not in folder.about("notes"):
            continue  # a row that the lecturer added
        id = marks[student]["id"] if student in marks else file_name(student)
        made = folder.notebook("feedback", id).with_suffix(".html")
        page = made.read_text(encoding="utf-8") if student in marks and made.exists() else _EMPTY
        total = " of ".join(filter(None, [row["total"], row["out_of"]]))
        lines = [f"Total: {total}." if row["total"] else "The marking is not finished.", row.get("comment", "")]
        lines.append(folder.about("notes").get(student, ""))
        top = f"<h1>{html.escape(student)}</h1>" + "".join(f"<p>{html.escape(line)}</p>" for line in lines if line)
        page = re.sub(r"<h4>[^<]*\(Score: [^<]*</h4>", "", page, count=1)  # nbgrader's total lacks what was typed
        page = page.replace("<body>", f'<body><div class="container" style="white-space:pre-line">{top}</div>', 1)
        folder.write(folder.path / "hand-back" / folder.lab / f"{id}.html", page.encode())
