"""Run by each kernel that nbval starts, so that a notebook fails on a faulty figure. It leaves no name behind."""


def _prepare():
    import os
    import sys

    from IPython import get_ipython

    sys.path.append(os.path.dirname(os.path.dirname(os.environ["PYTHONSTARTUP"])))
    from support.figures import watch

    sys.watching_figures = watch()
    sys.path.pop()

    # A semicolon at the end of a cell hides its result. IPython looks for it in the history, which nbval switches off.
    hook = get_ipython().displayhook
    hook.quiet = lambda: hook.semicolon_at_end_of_expression(hook.exec_result.info.raw_cell)


if __name__ == "__main__":
    _prepare()
del _prepare
