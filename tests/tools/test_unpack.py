import hashlib
import json

import pytest

import lifetools as lt
from lifetools_course.tools.cli import main
from lifetools_course.tools.unpack import RECORD, unpack


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_an_upgrade_replaces_only_what_the_student_left_alone(tmp_path):
    source, target, names = tmp_path / "source", tmp_path / "mine", ["labs/a", "labs/b", "lectures/c"]
    write(source, dict.fromkeys([*names, "labs/solutions/a", "labs/.ipynb_checkpoints/a"], "old"))
    unpack(source, target, solutions=False)
    assert sorted(p.relative_to(target).as_posix() for p in target.rglob("*") if p.is_file()) == [RECORD, *names]
    write(target, {"labs/a": "my work", "labs/new": "my own file"})
    assert len(unpack(source, target, solutions=False)) == 1
    write(source, {"labs/a": "new", "labs/b": "new", "labs/new": "new"})
    assert (
        unpack(source, target, solutions=False)[0] == "Kept your work in labs/a. Its new edition is labs/new-edition/a."
    )
    for _ in range(2):
        unpack(source, target, solutions=False)
        assert [(target / name).read_text() for name in ("labs/a", "labs/b", "labs/new")] == [
            "my work",
            "new",
            "my own file",
        ]
        assert (target / "labs/new-edition/a").read_text() == "new"


@pytest.mark.parametrize(
    ("record", "expected"),
    [(json.dumps({"format": 1, "files": {"labs/a": hashlib.sha256(b"old").hexdigest()}}), "new"), ("{damaged", "old")],
)
def test_a_format_1_record_is_understood_and_a_damaged_one_costs_nothing(tmp_path, record, expected):
    write(tmp_path, {"source/labs/a": "new", "mine/labs/a": "old", f"mine/{RECORD}": record})
    unpack(tmp_path / "source", tmp_path / "mine")
    assert (tmp_path / "mine/labs/a").read_text() == expected


def test_a_newer_record_is_refused(tmp_path):
    write(tmp_path, {RECORD: '{"format": 2, "files": {}}'})
    with pytest.raises(lt.DataError, match="newer lifetools"):
        unpack(tmp_path / "source", tmp_path)


def test_present_lists_the_lectures_and_names_a_missing_one(capsys):
    main(["present"])
    assert " 4  Lognormal and Weibull regression" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="no lecture 40"):
        main(["present", "40"])
    with pytest.raises(SystemExit, match=r"no lecture 15\. The lectures are 0, .* 14, 16,"):
        main(["present", "15"])
