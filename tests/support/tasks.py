"""Comparing what a "Try it" gives with the result that its lecture states."""

from decimal import Decimal

import ipywidgets
import numpy as np

from lifetools_course.tools.prose import numbers, rounds_to
from lifetools_course.tools.tasks import Student, stepper


def check(explorer, instruction, result, steps):
    """Raises an AssertionError unless the steps give the numbers of the result: all of them, and in their order."""
    assert "Press *Reset*" in instruction, "A task must start from Reset, or earlier moves would change its result."
    do, found = stepper(Student(explorer, instruction)), []
    for step in steps:
        try:
            if isinstance(value := do(step), bool):
                assert value, "this is not true."
            elif value is not None:
                found += [(Decimal(str(each)), step, explorer.readout) for each in np.ravel(value)]
        except Exception as error:
            raise AssertionError(f"At the step {step}: {error}\nThe read-out is:\n{explorer.readout}") from None
    stated = numbers(result)
    for written, (value, step, readout) in zip(stated, found, strict=False):
        said = f"The result states {written}, but the step {step} gives {value}.\nThe read-out is:\n{readout}"
        assert rounds_to(value, written), said
    assert len(stated) == len(found), f"The result states {len(stated)} numbers, but the steps give {len(found)}."


def check_in_kernel(model_id, *task):
    check(ipywidgets.widget_serialization["from_json"](f"IPY_MODEL_{model_id}", None), *task)
