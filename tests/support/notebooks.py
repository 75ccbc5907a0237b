"""What we add to nbval's one run of a notebook: the records of its figures are compared, and its tasks are done."""

import itertools
from pathlib import Path

import pytest
from nbval.plugin import IPyNbCell, IPyNbFile

from lifetools.plot._record import KEY, differences
from lifetools_course.tools.contents import WIDGET
from lifetools_course.tools.tasks import tasks_of

from . import PATIENCE


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path, parent):
    found = yield
    return [Notebook.from_parent(parent, path=file_path) if isinstance(each, IPyNbFile) else each for each in found]


class Notebook(IPyNbFile):
    def setup(self):
        self.config.option.nbval_kernel_startup_timeout = PATIENCE
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PYTHONSTARTUP", str(Path(__file__).with_name("kernel_startup.py")))
            super().setup()

    def collect(self):
        self.cells = [Cell.like(cell) for cell in super().collect()]
        yield from self.cells
        for number, task in enumerate(tasks_of(self.nb) if self.compare_outputs else [], 1):
            yield TryIt.from_parent(self, name=f"Task {number}", task=task)


class Cell(IPyNbCell):
    @classmethod
    def like(cls, plain):
        parts = {name: getattr(plain, name) for name in ("name", "cell_num", "cell", "options")}
        cell = cls.from_parent(plain.parent, **parts)
        cell.output_timeout = PATIENCE  # nbval waits for five seconds, which a busy machine can pass
        return cell

    def runtest(self):
        super().runtest()
        if self.options["check"]:
            for stored, now in itertools.zip_longest(_pictures(self.cell.outputs), _pictures(self.test_outputs)):
                self._compare(stored, now)

    def _compare(self, stored, now):
        where = f"{self.path.name}, in the cell that JupyterLab numbers [{self.cell_num + 1}]"
        advice = f"If that is meant, run: python start.py refresh {self.nodeid.partition('::')[0]}"
        if stored is None or now is None:
            self.raise_cell_error(f"The number of pictures has changed: {where}. {advice}")
        if KEY not in now["metadata"] and now["data"].get("text/plain", "").startswith("<Figure"):
            self.raise_cell_error(f"A figure has no record: {where}. Call lt.setup() in the first cell, and refresh.")
        if found := list(differences(stored["metadata"].get(KEY, {}), now["metadata"].get(KEY, {}))):
            self.raise_cell_error("\n".join([f"A figure has changed: {where}.", *found, advice]))


def _pictures(outputs):
    return [output for output in outputs if "image/png" in output.get("data", {})]


class TryIt(pytest.Item):
    """It runs after the last cell, on the explorer that the notebook has shown."""

    def __init__(self, *, task, **rest):
        super().__init__(**rest)
        self.task = task

    def runtest(self):
        _, instruction, result, settings = self.task
        if settings is None:
            pytest.fail(
                "Each task of a cell needs an entry in the cell's metadata, under tasks. See docs/authoring.md."
            )
        if not result:
            pytest.fail("A task needs its result, in <details>.")
        given = (self._explorer(settings["explorer"]), instruction, result, list(settings["steps"]))
        call = {"task": f"__import__('importlib').import_module('support.tasks').check_in_kernel{given!r}"}
        reply = self.parent.kernel.kc.execute_interactive("", user_expressions=call, output_hook=lambda _: None)
        if (answer := reply["content"]["user_expressions"]["task"])["status"] != "ok":
            pytest.fail(answer["evalue"])

    def _explorer(self, name):
        """The id of the task's explorer in the kernel."""
        book, shown = self.parent.nb, {}
        for item in self.parent.cells:
            for output in item.test_outputs or []:
                if WIDGET in output.get("data", {}):
                    shown[book.cells.index(item.cell)] = output["data"][WIDGET]["model_id"]
        if (position := self.task.explorer_among(book, shown)) is None:
            pytest.fail(f"No cell has shown the explorer {name}.")
        return shown[position]

    def repr_failure(self, excinfo):
        return f"{self.task.instruction}\n\n{self.task.result}\n\n{excinfo.value}"

    def reportinfo(self):
        return self.path, 0, self.nodeid
