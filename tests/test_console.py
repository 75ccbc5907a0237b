"""Results can be printed where the encoding is a Windows code page."""

import contextlib
import io

import pytest

import lifetools as lt


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_results_are_printed_with_missing_letters_spelled_out(encoding):
    table = lt.load("motorettes").rename(columns={"temperature": "温度"})
    fit = lt.regress(lt.Lifetimes(table, time="hours", failed="failed"), "eyring(温度)")
    results = [fit, fit.law(), lt.load("motorettes"), lt.report(fit, {"温度": 130}), lt.explore.beat_the_optimiser()]
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as console:
        print(*results, lt.check("11.energy", 0), flush=True)
    said = console.buffer.getvalue().decode(encoding)
    assert "life = A / tau * exp(B / (k*tau))" in said
    assert ("温度" if encoding == "cp932" else r"\u6e29\u5ea6") in said


def test_a_law_is_plain_ascii():
    assert repr(lt.Model("arrhenius(celsius)", coef=[-15, 0.83], shape=2).law()).isascii()
