"""Lecture 16: what a fatigue limit and a changing spread do to the S-N curves, and to the likelihood."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import interpolate, optimize, stats

import lifetools as lt
from lifetools.kit import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Array,
    Explorer,
    Handle,
    Settings,
    Units,
    controls,
    family_named,
    figure_legend,
    mark_units,
    nearest,
    number,
    row_texts,
    untested,
)

_ENDS = np.array([80.0, 146.0])  # ksi: where the two sliders set sigma
_TESTED = (80.3, 145.9)  # ksi. A specimen failed at the first, so the fatigue limit is below it
_SHOWN = (55.0, 155.0)  # ksi
_LIVES = (1.0, 5000.0)  # thousands of cycles: the ends of the axis
_LIMITS = np.arange(801) / 10  # ksi: every fatigue limit that the slider can name
_CURVES = {0.9: ("90%", "-."), 0.5: ("50%", "-"), 0.1: ("10%", "--")}
_REQUIRED = 50  # thousands of cycles, for the 10% life
_CUTOFF = stats.chi2.ppf(0.95, 1) / 2
_DEEPEST = -8.0  # the foot of the profile's axis
_KNOTS = 14  # enough for the spline to be within 0.005 of the profile


def _superalloy() -> lt.Lifetimes:
    return lt.Lifetimes(lt.load("superalloy"), time="kcycles", failed="failed")


@cache
def _profile(dist: str) -> Array:
    """For each of `_LIMITS`: the highest log-likelihood, and the two sigmas that give it.

    A fit takes longer than a frame. But all three are smooth in log(80.3 - limit), so a few fits give the rest.
    """
    life, found = _superalloy(), []
    gaps = np.geomspace(_TESTED[0] - _LIMITS[-1], _TESTED[0] - _LIMITS[0], _KNOTS)
    for gap in gaps:
        fit = lt.regress(life, f"log(stress - {_TESTED[0] - gap:z.9f})", dist=dist, sigma="log(stress)")
        found.append([fit.loglik, *np.exp(np.polyval(fit.sigma_coef.to_numpy()[::-1], np.log(_ENDS)))])
    return interpolate.CubicSpline(np.log(gaps), found)(np.log(_TESTED[0] - _LIMITS))


def _sigma(stress: Array, settings: Settings) -> Array:
    """log sigma is a line in log stress, through the values of the two sliders."""
    share = np.log(stress / _ENDS[0]) / np.log(_ENDS[1] / _ENDS[0])
    return settings.low * (settings.high / settings.low) ** share


class _FatigueLimit(Explorer):
    def __init__(self) -> None:
        self._life = _superalloy()
        table = self._life.table
        self._stress, self._kcycles = table["stress"].to_numpy(), table["kcycles"].to_numpy()
        self._failed = table["failed"].to_numpy() == 1
        super().__init__(
            {
                "dist": controls.distribution("weibull", among=["weibull", "lognormal"]),
                "limit": controls.slider("Limit γ (ksi)", _LIMITS[0], _LIMITS[-1], 60.0, 0.1),
                "low": controls.slider("σ at 80 ksi", 0.2, 1.6, 0.6, 0.01),
                "high": controls.slider("σ at 146 ksi", 0.1, 1.0, 0.6, 0.01),
                "best": controls.switch("Use the best σ for each γ"),
            },
            alt="Percentiles of fatigue life above a fatigue limit, the spread, and the profile of the limit.",
            rebuild_on=["dist"],
            size=(900, 380),
        )

    def changed(self, name: str) -> None:
        if name in ("low", "high"):
            self.controls["best"].value = False
        elif self.controls["best"].value:
            sigmas = _profile(self.controls["dist"].value)[round(10 * self.controls["limit"].value), 1:]
            for end, sigma in zip(("low", "high"), sigmas.tolist(), strict=True):
                self.controls[end].value = nearest(self.controls[end], sigma)

    def build(self, figure: Figure, settings: Settings) -> None:
        self._standard = family_named(settings.dist).standard
        curves, spread, profile = figure.subplots(1, 3, width_ratios=[2.1, 1, 1.3])
        self._build_curves(curves)
        self._build_spread(spread)
        self._build_profile(profile, _profile(settings.dist)[:, 0])

    def _build_curves(self, ax: Axes) -> None:
        mark_units(ax, self._stress, self._life)
        untested(ax, _SHOWN[0], _TESTED[0])
        untested(ax, _TESTED[1], _SHOWN[1])
        lt.plot.log_axis(ax, "both").set(xlim=_SHOWN, ylim=_LIVES, xlabel="Stress (ksi)", ylabel="Life (kcycles)")
        self._curves = {
            p: self.line(ax, style, color=BLUE, linewidth=1.6, label=label) for p, (label, style) in _CURVES.items()
        }
        self._upright = self.moving(ax.axvline(60, color=ORANGE, linewidth=1.5, label="γ"))
        figure_legend(ax, ncols=7)
        self.handles.append(Handle(ax, "Fatigue limit", "limit", 2.0))
        self.units.append(Units(ax, lambda _: (self._stress, self._kcycles, self._described())))

    def _build_spread(self, ax: Axes) -> None:
        ax.set(xlim=(70, 156), ylim=(0, 1.7), xlabel="Stress (ksi)", ylabel="Spread σ")
        self._spread = self.line(ax, "-o", color=BLUE, markevery=[0, -1], markersize=4)
        self.handles += [Handle(ax, "σ at 80 ksi", _ENDS[0], "low"), Handle(ax, "σ at 146 ksi", _ENDS[1], "high")]

    def _build_profile(self, ax: Axes, loglik: Array) -> None:
        self._top = loglik.max()
        ax.plot(_LIMITS, loglik - self._top, color=INK, linewidth=1.5)
        ax.axhline(-_CUTOFF, color=GREY, linestyle=":", linewidth=1.5)
        ax.text(0, 0.1 - _CUTOFF, "−1.92", va="bottom", fontsize=10)
        ax.text(68, 0, "Profile", ha="right", va="bottom", fontsize=10)
        ax.set(xlim=(-4, 85), ylim=(_DEEPEST, 0.8), xlabel="Fatigue limit γ (ksi)", ylabel="ℓ minus its maximum")
        self._point = self.line(ax, "D", color=ORANGE, label="Your model")
        ax.legend(loc="lower left", fontsize=10, handletextpad=0, borderaxespad=0)
        self.handles.append(Handle(ax, "Your model", "limit", lambda _: self._loglik - self._top))

    def _described(self) -> list[str]:
        return row_texts(self._life, "standardized residual", self._w)

    def _fit_line(self, settings: Settings) -> None:
        """Find the best beta0 and beta1 for this limit and these sigmas. The log-likelihood is concave in them."""
        sigma, y = _sigma(self._stress, settings), np.log(self._kcycles)
        design = np.vander(np.log(self._stress - settings.limit), 2) / sigma[:, None]
        basis, scale = np.linalg.qr(design)  # in this basis the two coefficients are nearly independent

        def cost(b: Array) -> float:
            w = y / sigma - basis @ b
            return (
                -self._standard.log_pdf(w[self._failed]).sum() - self._standard.log_reliability(w[~self._failed]).sum()
            )

        best = optimize.minimize(cost, basis.T @ (y / sigma), options={"gtol": 1e-4})
        self._line, self._w = np.linalg.solve(scale, best.x), y / sigma - basis @ best.x
        self._loglik = -best.fun - np.log(sigma * self._kcycles)[self._failed].sum()

    def _log_percentile(self, p: float, stress: Array, settings: Settings) -> Array:
        mu = np.polyval(self._line, np.log(stress - settings.limit))
        return mu + _sigma(stress, settings) * self._standard.quantile(np.array(p))

    def update(self, settings: Settings) -> str:
        self._fit_line(settings)
        gaps = np.geomspace(max(_SHOWN[0] - settings.limit, 0.01), _SHOWN[1] - settings.limit, 120)
        stress = settings.limit + gaps
        for p, curve in self._curves.items():
            curve.set_data(stress, np.exp(np.clip(self._log_percentile(p, stress, settings), -20, 20)))
        self._upright.set_xdata([max(settings.limit, 1)] * 2)  # a log axis has no 0
        between = np.linspace(_ENDS[0], _ENDS[1], 30)
        self._spread.set_data(between, _sigma(between, settings))
        self._point.set_data([settings.limit], [self._loglik - self._top])
        drop = max(self._top - self._loglik, 0)
        return f"Log-likelihood {self._loglik:.2f}, which is {drop:.2f} below the maximum.\n{self._design(settings)}"

    def _design(self, settings: Settings) -> str:
        stress = np.arange(round(10 * _TESTED[0]), round(10 * _TESTED[1]) + 1) / 10
        life = np.exp(self._log_percentile(0.1, stress, settings))
        passing = stress[life >= _REQUIRED]
        highest = f"{passing.max():.1f} ksi" if len(passing) else "none"
        warning = "\nThe 10% life rises with stress in part of the tested range." if (np.diff(life) > 0).any() else ""
        return (
            f"The 10% life at {_TESTED[0]} ksi is {number(life[0], 3)} kcycles. "
            f"Highest stress within the data for {_REQUIRED} kcycles: {highest}.{warning}"
        )


def fatigue_limit() -> Explorer:
    """The superalloy's S-N curves with mu = beta0 + beta1·log(stress − limit), and a sigma that changes with stress.

    You choose the fatigue `limit`, and sigma at 80 ksi (`low`) and at 146 ksi (`high`). Log sigma is linear in log
    stress. For each choice, beta0 and beta1 are fitted by maximum likelihood. With `best`, the two sigmas are fitted
    too, so that the model stays on the profile log-likelihood. The lives are estimates, not confidence limits, and the
    highest stress is rounded down.

    >>> print(lt.explore.fatigue_limit().set(limit=70.8, best=True))
    Log-likelihood -94.53, which is 0.00 below the maximum.
    The 10% life at 80.3 ksi is 99.3 kcycles. Highest stress within the data for 50 kcycles: 85.0 ksi.
    """
    return _FatigueLimit()
