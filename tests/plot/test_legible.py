"""The figure check itself, and then every plot and the report on data that the plots were not tuned on."""

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.transforms import offset_copy

import lifetools as lt
from lifetools.plot._showing import png
from lifetools.plot._style import STYLE
from support import first_then_sweep
from support.figures import faults

pytestmark = pytest.mark.usefixtures("watched")
SHORT = ["hours", "celsius", "volts", "maker", ["A", "B", "C"]]
LONG = [
    "Time to dielectric breakdown under continuous bias, from the logger (hours)",
    "Temperature of the climate chamber at the upper sensor (°C)",
    "Direct voltage between the terminals (V)",
    "Manufacturer and plant of the capacitor",
    [f"Northern Electrical Components Limited, production line {k}" for k in (1, 2, 3)],
]
JAPANESE = ["故障時間（時間）", "温度", "印加電圧", "製造元", ["東京工場", "大阪工場", "名古屋工場"]]
NAMES = {1e-3: LONG, 1.0: JAPANESE, 2e4: SHORT, 1e6: LONG, 1e9: SHORT}  # by the size of the lives


@pytest.fixture(autouse=True)
def _style():
    with matplotlib.rc_context(STYLE):
        yield


def simulated(size, names, inspected=False):
    """A capacitor test with three covariates, whose typical life is `size`."""
    time, heat, volts, maker, makers = names
    rng = np.random.default_rng(round(np.log10(size)) + 3)
    cells = pd.MultiIndex.from_product([[85, 125], [100, 200], makers, range(5)]).to_frame(index=False)
    mu = 0.02 * (105 - cells[0]) - np.log(cells[1] / 150) + 0.3 * pd.factorize(cells[2])[0]
    lives = size * np.exp(mu) * rng.weibull(rng.uniform(1, 4), len(cells))
    stop = lives.quantile(0.75)
    table = pd.DataFrame({heat: cells[0], volts: cells[1], maker: cells[2], time: np.minimum(lives, stop)})
    if inspected:
        table[time] = np.floor(table[time] / stop * 5) * stop / 5
        return lt.Lifetimes(table, lower=time, upper=(table[time] + stop / 5).where(lives < stop))
    return lt.Lifetimes(table, time=time, failed=lives < stop)


@pytest.mark.parametrize("size", first_then_sweep(NAMES))
def test_every_plot_is_legible(size):
    _, heat, volts, maker, makers = names = NAMES[size]
    life, formula = simulated(size, names), f"arrhenius(`{heat}`) + log(`{volts}`) + `{maker}`"
    fit, cox, use = lt.regress(life, formula), lt.cox(life, formula), {heat: 50, volts: 50, maker: makers[1]}
    table, time = life.table, names[0]
    by_mode = lt.Lifetimes(table, time=time, failed=life.failed, mode=table[maker].where(life.failed))
    repairs = lt.Repairs(table, id=maker, time=time, until=1.1 * table[time].max())
    calls = {
        "events": lambda f: f(repairs),
        "incidence": lambda f: f(by_mode),
        "mean_cumulative": lambda f: f(repairs, lt.power_law(repairs)),
        "modes": lambda f: f(lt.regress_modes(by_mode, f"log(`{volts}`)"), {volts: 200}),
        "total_time_on_test": lambda f: f(life),
        "autocorrelation": lambda f: f(fit),
        "cox_snell": lambda f: f(cox),
        "data": lambda f: f(simulated(size, names, inspected=True), maker, by=heat),
        "density": lambda f: f(fit, use, tails=(1, 10)),
        "forecast": lambda f: f(fit, size),
        "hazard_ratios": lambda f: f(cox),
        "log_axis": lambda f: f(lt.plot.data(life, volts, by=maker), "both"),
        "log_minus_log": lambda f: f(life, maker),
        "martingale": lambda f: f(cox, volts, log=True),
        "observed_predicted": lambda f: f(fit),
        "paper": lambda f: f("lognormal"),
        "percentiles": lambda f: f(fit, heat, use, use=50, mean=True),
        "probability": lambda f: f(fit, by=maker, box=True),
        "reliability": lambda f: f(fit, use | {maker: makers}),
        "residual_probability": lambda f: f(fit, "cox_snell"),
        "residuals": lambda f: f(fit, maker, "ordinary"),
        "schoenfeld": lambda f: f(cox, cox.coef.index[-1]),
        "steps": lambda f: f(life, maker, at_risk=True),
        "timelines": lambda f: f(life),
        "trellis": lambda f: f(fit, volts, [maker, heat]),
    }
    assert {*calls, "show"} == set(lt.plot.__all__)
    found = {}
    for name, call in calls.items():
        call(getattr(lt.plot, name))
        found[name] = faults(plt.gcf())
        plt.close()
    assert not any(found.values()), "\n".join(f"{name}: {fault}" for name in found for fault in found[name])


@pytest.mark.parametrize("size", first_then_sweep(NAMES))
def test_every_figure_of_the_report_is_legible(size):
    _, heat, volts, maker, makers = names = NAMES[size]
    life = simulated(size, names, inspected=size == 2e4)
    fit = lt.regress(life, f"arrhenius(`{heat}`) + log(`{volts}`) + `{maker}`")
    page = lt.report(fit, {heat: 50, volts: 50, maker: makers[:2] if size == 1e6 else makers[0]}).html()
    assert page.count("<img") >= 7


def _collide(ax):
    ax.set_xticks(np.linspace(150, 220, 30))


def _repeat(ax):
    ax.legend([ax.lines[0]] * 2, ["Failed"] * 2)


def _absent(ax):
    ax.plot([], [], "x", color="red", label="Left out")
    ax.legend()


def _lifted(ax):
    line = next(line for line in ax.lines if line.get_gid() == "right-censored")
    line.set_ydata(1.12 * line.get_ydata())


def _shifted(ax):
    ax.lines[0].set_transform(offset_copy(ax.transData, ax.figure, y=5, units="points"))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (_collide, "collide"),
        (lambda ax: ax.text(219, 1000, "A long note " * 9, in_layout=False), "cut off"),
        (lambda ax: ax.set_xticks([150, 200], ["a", "a"]), "two ticks read"),
        (lambda ax: ax.text(180, 1000, "\u0378"), "missing from"),
        (_repeat, "legend repeats"),
        (lambda ax: ax.legend(ax.lines[:1], [" "]), "empty entry"),
        (_absent, "not drawn"),
        (_lifted, "not at their values"),
        (_shifted, "not at their values"),
    ],
)
@pytest.mark.filterwarnings("ignore:No font", "ignore:Glyph")
def test_the_check_finds_each_kind_of_fault(spoil, message):
    ax = lt.plot.data(lt.Lifetimes(lt.load("motorettes"), time="hours", failed="failed"), "temperature")
    png(ax.figure)
    spoil(ax)
    with pytest.raises(AssertionError, match=message):
        png(ax.figure)
