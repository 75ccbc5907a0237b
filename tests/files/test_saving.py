"""A file is replaced whole, or not at all."""

import pytest

import lifetools as lt
from support.data import course


def test_a_full_disk_leaves_the_earlier_files(tmp_path):
    resource = pytest.importorskip("resource")
    report = lt.report(lt.regress(course("fans")))
    report.save(tmp_path / "report.html")
    report.save_tables(tmp_path)
    before, limits = {path: path.read_bytes() for path in tmp_path.iterdir()}, resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        for save in (lambda: report.save(tmp_path / "report.html"), lambda: report.save_tables(tmp_path)):
            with pytest.raises((OSError, lt.DataError)):
                save()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
