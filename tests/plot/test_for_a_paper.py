"""Figures as their users change them: narrow, with other limits and type, and in their own subplots."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest

import lifetools as lt
from support import first_then_sweep
from support.figures import faults

pytestmark = pytest.mark.painted
COLUMN = (85 / 25.4, 68 / 25.4)
USE = {"temperature": 130}


def lives(name, time, failed="failed", **roles):
    return lt.Lifetimes(lt.load(name), time=time, failed=failed, **roles)


def motors():
    return lt.regress(lives("motorettes", "hours"), "arrhenius(temperature)")


def patients():
    return lives("veteran", "days", "died")


def trial():
    return lt.cox(patients(), "treatment + cell_type + karnofsky")


def engines():
    return lt.Repairs(lt.load("valve_seats"), id="engine", time="days", failed="replaced")


def few_failures():
    hours = [3, 20, 60, 150, 260, 400, 520, 700, 810, 950, 1000]
    return lt.Lifetimes(time=hours, failed=[1] * 10 + [0], count=[1] * 10 + [1990])


PLOTS = {
    "percentiles": lambda f, ax: f(motors(), "temperature", use=130, ax=ax),
    "steps": lambda f, ax: f(patients(), "treatment", at_risk=True, ax=ax),
    "hazard_ratios": lambda f, ax: f(trial(), ax=ax),
    "probability": lambda f, ax: f(motors(), use=USE, ax=ax),
    "autocorrelation": lambda f, ax: f(motors(), ax=ax),
    "cox_snell": lambda f, ax: f(trial(), ax=ax),
    "data": lambda f, ax: f(lives("capacitors", "hours"), "voltage", by="temperature", ax=ax),
    "density": lambda f, ax: f(motors(), USE, ax=ax),
    "events": lambda f, ax: f(engines(), ax=ax),
    "incidence": lambda f, ax: f(lives("armature_bars", "hours", mode="mode"), ax=ax),
    "log_minus_log": lambda f, ax: f(patients(), "cell_type", ax=ax),
    "martingale": lambda f, ax: f(trial(), "age", ax=ax),
    "mean_cumulative": lambda f, ax: f(engines(), lt.power_law(engines()), ax=ax),
    "modes": lambda f, ax: f(lt.regress_modes(lives("armature_bars", "hours", mode="mode")), ax=ax),
    "observed_predicted": lambda f, ax: f(motors(), ax=ax),
    "reliability": lambda f, ax: f(motors(), {"temperature": [130, 150, 170]}, ax=ax),
    "residual_probability": lambda f, ax: f(motors(), ax=ax),
    "residuals": lambda f, ax: f(motors(), ax=ax),
    "schoenfeld": lambda f, ax: f(trial(), "karnofsky", ax=ax),
    "timelines": lambda f, ax: f(lives("fans", "hours"), ax=ax),
    "total_time_on_test": lambda f, ax: f(lives("fans", "hours"), ax=ax),
}


def assert_roomy(ax, width):
    ax.figure.savefig(io.BytesIO(), format="pdf")
    assert faults(ax.figure) == []
    assert ax.bbox.width > 0.5 * width and ax.bbox.height > 0.5 * ax.figure.bbox.height
    if legend := ax.get_legend():
        words = {word for text in legend.get_texts() for word in text.get_text().split()}
        assert words <= {word for label in ax.get_legend_handles_labels()[1] for word in label.split()}
        for line in ax.lines:
            assert not legend.get_window_extent().count_contains(in_view(line))


def in_view(line):
    points = line.get_transform().transform(line.get_xydata())
    return points[[line.axes.bbox.contains(*point) for point in points]].reshape(-1, 2)


@pytest.mark.parametrize("name", first_then_sweep(PLOTS))
def test_a_plot_at_85_mm_alone_and_in_the_users_subplots(name):
    ax = PLOTS[name](getattr(lt.plot, name), None)
    ax.figure.set_size_inches(COLUMN)
    assert_roomy(ax, ax.figure.bbox.width)
    with plt.rc_context({"font.size": 8}):
        figure, both = plt.subplots(1, 2, figsize=(2 * COLUMN[0], COLUMN[1]))
        for ax in both:
            PLOTS[name](getattr(lt.plot, name), ax)
        assert_roomy(both[0], figure.bbox.width / 2)


def test_subplots_that_the_user_has_placed_stay():
    figure, both = plt.subplots(1, 2)
    lt.plot.steps(patients(), ax=both[0])
    figure.subplots_adjust(left=0.3)
    figure.draw_without_rendering()
    assert both[0].get_position().x0 == pytest.approx(0.3)


def test_a_legend_that_the_user_has_changed_stays():
    ax = lt.plot.steps(patients(), "treatment")
    ax.get_legend().set_title("Arm")
    ax.get_legend().set_loc("lower left")
    ax.figure.draw_without_rendering()
    assert ax.get_legend().get_title().get_text() == "Arm"
    assert ax.get_legend().get_window_extent().x0 < ax.bbox.x0 + 0.1 * ax.bbox.width


def test_numbers_at_risk_follow_the_ticks_and_the_type():
    table = lt.load("veteran")
    with plt.rc_context({"font.size": 20}):
        ax = lt.plot.steps(patients(), at_risk=True)
    ax.set(xlim=(50, 300), xticks=[100, 250])
    ax.figure.draw_without_rendering()
    _, _, *numbers = ax.artists[0].texts()
    assert [text.get_text() for text in numbers] == [str((table["days"] >= age).sum()) for age in (100, 250)]
    ages = ax.transData.inverted().transform([text.get_position() for text in numbers])[:, 0]
    assert ages == pytest.approx([100, 250]) and numbers[0].get_fontsize() > 15


def test_no_mark_is_moved_on_an_axis_of_numbers():
    ax = lt.plot.percentiles(motors(), "temperature", use=40)
    marks = [line for line in ax.lines if line.get_gid() in ("failed", "right-censored")]
    assert {x for line in marks for x in line.get_xdata()} == {150, 170, 190, 220}
    assert all(line.get_transform() is ax.transData for line in marks)


@pytest.mark.parametrize("limits", [(1e5, 1e8), (1e-6, 1), (500, 2e4)])
def test_an_axis_has_one_notation(limits):
    ax = lt.plot.log_axis(plt.subplots()[1], "y")
    ax.set_ylim(limits)
    labels = [text.get_text() for text in ax.get_yticklabels() if text.get_text()]
    assert len(labels) > 2 and len({"10^" in label for label in labels}) == 1 and "1000" not in labels


def test_probability_paper_keeps_to_the_data():
    ax = lt.plot.probability(few_failures())
    assert 0.01 < ax.get_xlim()[0] < 3 and 1000 < ax.get_xlim()[1] < 1e5 and ax.get_ylim()[1] < 2


def test_hazard_ratios_have_plain_names_a_reference_and_a_step():
    fit = trial()
    ax = lt.plot.hazard_ratios(fit)
    names = ax.yaxis.get_major_formatter().names
    assert names[:3] == ["treatment: standard", "treatment: test", "cell_type: adeno"] and names[-1] == "karnofsky: +10"
    assert ax.texts[0].get_text() == "reference"
    assert ax.texts[-1].get_text().startswith(f"{np.exp(10 * fit.coef['karnofsky']):.3g} (")
    ax = lt.plot.hazard_ratios(fit, per={"karnofsky": 25})
    ratios = [line.get_xdata()[0] for line in ax.lines if line.get_gid() == "ratio"]
    assert ratios[0] == 1 and ratios[-1] == pytest.approx(np.exp(25 * fit.coef["karnofsky"]))
    logged = lt.plot.hazard_ratios(lt.cox(patients(), "log(age)"))
    assert logged.yaxis.get_major_formatter().names == ["age: doubled"]
