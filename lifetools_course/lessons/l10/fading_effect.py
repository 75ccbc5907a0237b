"""Lecture 10: a hazard ratio that changes with age, and its trace in three checks of a Cox model."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import lifetools as lt
from lifetools.kit import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Array,
    Explorer,
    Handle,
    Mask,
    Settings,
    controls,
    critical_z,
    look,
    p_phrase,
    smooth,
)

_MEAN_LIFE, _LONGEST = 1000, 2000  # cycles: of batch 1, and of the test
_AGES = np.linspace(0, _LONGEST, 1001)
_RATIOS = [0.25, 0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0]
_UNITS = [18, 30, 50, 100, 200, 300]
_FEWEST = 8  # failures: twice the number of parameters in the smooth


def effect(ages: Array, settings: Settings) -> Array:
    """The true beta(t). Its distance from the late value halves every `fade` cycles."""
    return np.log(settings.late) + np.log(settings.early / settings.late) * 0.5 ** (ages / settings.fade)


def simulate(settings: Settings) -> tuple[Array, Mask, Array]:
    """(cycles, failed, x), where x is 1 in batch 2. A unit fails when Z(t) reaches its own unit exponential."""
    draws = np.random.default_rng(settings.sample).exponential(size=(settings.units, 2))
    steps = np.exp(effect((_AGES[1:] + _AGES[:-1]) / 2, settings)) * np.diff(_AGES) / _MEAN_LIFE
    second = np.interp(draws[:, 1], np.append(0, np.cumsum(steps)), _AGES, right=np.inf)
    lives = np.append(_MEAN_LIFE * draws[:, 0], second)
    return np.minimum(lives, settings.end), lives <= settings.end, np.repeat([0.0, 1.0], settings.units)


def _risk_table(time: Array, failed: Mask) -> tuple[Array, Array]:
    """The failure times, and the share of those at risk that fail at each."""
    ages, failures = np.unique(time[failed], return_counts=True)
    return ages, failures / (len(time) - np.searchsorted(np.sort(time), ages))


class _FadingEffect(Explorer):
    def __init__(self) -> None:
        super().__init__(
            {
                "early": controls.ladder("Early hazard ratio", _RATIOS, 6.0),
                "late": controls.ladder("Late hazard ratio", _RATIOS, 1.0),
                "fade": controls.slider("Half-life (cycles)", 100, 1000, 200, 50),
                "units": controls.ladder("Units per batch", _UNITS, 200),
                "end": controls.slider("Test ends (cycles)", 200, _LONGEST, _LONGEST, 100),
                "sample": controls.slider("Sample number", 1, 20, 1, 1),
            },
            alt="Cox-Snell, log-minus-log and Schoenfeld plots of two simulated batches whose hazard ratio changes.",
            size=(900, 380),
        )

    def build(self, figure: Figure, settings: Settings) -> None:
        first, second, third = figure.subplots(1, 3, width_ratios=[1, 1.15, 1.5])
        first.set(title="Cox-Snell: diagonal?", xlabel="Residual", ylabel="Cumulative hazard")
        first.set(xlim=(0, 4), ylim=(0, 4), xticks=range(5), yticks=range(5))
        self._cox_snell = self.line(first, color=BLUE, drawstyle="steps-post", label="Residuals")
        first.plot([0, 4], [0, 4], "--", color=INK, linewidth=1.4, label="Unit exponential")

        lt.plot.log_axis(second, "x").set(title="Log-minus-log: parallel?", xlabel="Age (cycles)", ylabel="log(−log R)")
        second.set(xlim=(5, _LONGEST), ylim=(-6, 2), xticks=[10, 100, 1000])
        self._batches = [
            self.line(second, drawstyle="steps-post", label=f"Simulated batch {i + 1}", **look(i)) for i in range(2)
        ]
        self._build_schoenfeld(third)
        for ax, columns in ((first, 1), (second, 1), (third, 2)):
            ax.legend(
                loc="upper center",
                bbox_to_anchor=(0.5, -0.22),
                ncols=columns,
                columnspacing=1,
                borderpad=0,
                frameon=False,
            )

    def _build_schoenfeld(self, ax: Axes) -> None:
        ax.set(title="Schoenfeld: flat?", xlabel="Age (cycles)", ylabel="β(t)", xlim=(0, _LONGEST), ylim=(-5, 5))
        ax.axhline(0, color=GREY, linewidth=0.8)
        self._band = self.area(ax, color=BLUE, alpha=0.15)
        self._points = self.line(ax, "o", color=GREY, ms=3, mew=0, label="Residuals")
        self._smooth = self.line(ax, color=BLUE, label="Smooth")
        self._constant = self.line(ax, "--", color=ORANGE, label="Fitted constant")
        self._truth = self.line(ax, ":", color=INK, label="Truth")
        self._end = self.moving(ax.axvline(_LONGEST, color=GREY, linestyle=":", linewidth=1.2))
        self.handles += [
            Handle(ax, "Early hazard ratio", 0, lambda s: np.log(s.early), lambda _, y, s: {"early": np.exp(y)}, "y"),
            Handle(
                ax, "Late hazard ratio", _LONGEST, lambda s: np.log(s.late), lambda _, y, s: {"late": np.exp(y)}, "y"
            ),
            Handle(ax, "End of the test", "end", -4.2),
        ]

    def update(self, settings: Settings) -> str:
        time, failed, x = simulate(settings)
        if failed.sum() < _FEWEST or np.ptp(x[failed]) == 0:
            raise lt.DataError(
                f"the checks need {_FEWEST} failures, with some in each batch. Add units, or let the test run longer."
            )
        fit = lt.cox(lt.Lifetimes({"x": x}, time=time, failed=failed), "x")
        beta, variance = fit.coef.item(), fit.cov.to_numpy().item()

        residuals, shares = _risk_table(fit.residuals()["cox_snell"].to_numpy(), failed)
        self._cox_snell.set_data(np.append(0, residuals), np.append(0, np.cumsum(shares)))
        for batch, line in enumerate(self._batches):
            ages, shares = _risk_table(time[x == batch], failed[x == batch])
            line.set_data(ages[shares < 1], np.log(-np.cumsum(np.log1p(-shares[shares < 1]))))

        ages, scaled = time[failed], fit.schoenfeld(scaled=True)["x"].sort_index().to_numpy()
        grid = np.linspace(ages.min(), ages.max(), 60)
        curve, leverage = smooth(ages, scaled, np.ones(len(ages)), grid)
        margin = critical_z(0.95) * np.sqrt(leverage * len(ages) * variance)
        self._points.set_data(ages, scaled)
        self._smooth.set_data(grid, curve)
        self._band.between(grid, curve - margin, curve + margin)
        self._constant.set_data([0, settings.end], [beta, beta])
        self._end.set_xdata([settings.end] * 2)
        self._truth.set_data(_AGES[::10], effect(_AGES[::10], settings))
        return _reading(settings, len(ages), beta, variance, fit.ph_test()["p"].iloc[-1])


def _reading(settings: Settings, failures: int, beta: float, variance: float, p: float) -> str:
    lower, ratio, upper = np.exp(beta + critical_z(0.95) * np.sqrt(variance) * np.array([-1, 0, 1]))
    if settings.early == settings.late:
        truth = f"is {settings.early:g} at every age"
        verdict = "a false alarm" if p < 0.05 else "rightly, no alarm"
    else:
        last = np.exp(effect(np.array(settings.end), settings))
        truth = f"goes from {settings.early:g} when new to {last:.2f} at {settings.end} cycles"
        verdict = "the change is found" if p < 0.05 else "the change is real, but the test misses it"
    return (
        f"The true hazard ratio of batch 2 to batch 1 {truth}.\n"
        f"From {failures} failures, Cox reports one ratio: {ratio:.2f} (95% limits {lower:.2f} to {upper:.2f}).\n"
        f"Test of proportional hazards, {p_phrase(p)}: {verdict}."
    )


def fading_effect() -> Explorer:
    """Three checks of a Cox model, on two simulated batches whose hazard ratio changes with age.

    Batch 1 is exponential, with a mean of 1000 cycles. The hazard of batch 2 starts at `early` times that of batch 1
    and moves towards `late` times; on the log scale the distance left halves every `fade` cycles. Within one
    `sample`, each unit keeps its random number as the other controls move. The axes are fixed, so an extreme
    residual can lie outside them.

    >>> print(lt.explore.fading_effect().set(end=200).readout.splitlines()[0])
    The true hazard ratio of batch 2 to batch 1 goes from 6 when new to 2.45 at 200 cycles.
    """
    return _FadingEffect()
