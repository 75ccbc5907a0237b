"""How often each default 95% interval covers the truth, in simulated data of ordinary sizes.

    .venv-course/bin/python benchmarks/intervals.py [WORDS ...]

With words, only the rows whose names contain one of them are run. Each study returns (lower, upper, truth).
"""

import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import lifetools as lt

RUNS = 1000
B10, MEDIAN = 100 * np.sqrt(-np.log([0.9, 0.5]))  # of the Weibull with scale 100 and shape 2


def limits(table: pd.DataFrame, truth: float) -> tuple[float, float, float]:
    return table["lower"].iloc[0], table["upper"].iloc[0], truth


def stopped(rng: Any, units: int, failing: float) -> lt.Lifetimes:
    life, stop = 100 * rng.weibull(2, units), 100 * np.sqrt(-np.log1p(-failing))
    return lt.Lifetimes(time=np.minimum(life, stop), failed=life <= stop)


def inspected(rng: Any, units: int, visits: int) -> lt.Lifetimes:
    """Each unit has its own random ages of inspection."""
    life, ages = 100 * rng.weibull(2, (units, 1)), rng.uniform(0, 200, (units, visits))
    upper = np.where(ages >= life, ages, np.inf).min(axis=1)
    return lt.Lifetimes(lower=np.where(ages < life, ages, 0).max(axis=1), upper=upper)


def tenth(rng: Any, units: int, failing: float, **options: Any) -> Any:
    return limits(lt.regress(stopped(rng, units, failing)).percentiles(None, 10, **options), B10)


def shape(rng: Any, units: int, failing: float) -> Any:
    return limits(lt.regress(stopped(rng, units, failing)).summary().loc[["shape"]], 2)


def bootstrap(rng: Any, units: int, failing: float, kind: str = "parametric", **options: Any) -> Any:
    refits = lt.bootstrap(lt.regress(stopped(rng, units, failing)), 199, kind=kind, seed=rng)
    return limits(refits.percentiles(None, 10, **options), B10)


def step_stress(rng: Any, units: int) -> Any:
    starts, scales, rows = np.arange(0, 400, 100), 1000 / np.arange(1, 5) ** 2, []
    for unit, left in enumerate(rng.weibull(2, units)):
        for step, (start, scale) in enumerate(zip(starts, scales, strict=True)):
            if left > 0:
                rows.append((unit, start, start + min(100, left * scale), left * scale <= 100, step + 1))
            left -= 100 / scale
    life = lt.Lifetimes(pd.DataFrame(rows, columns=list("uabfx")), id="u", entry="a", time="b", failed="f")
    fit = lt.regress(life, "log(x)", history="exposure")
    return limits(fit.percentiles({"x": 1}, 10, method="likelihood"), 10 * B10)


def kaplan_meier(rng: Any, units: int) -> Any:
    life, stop = 100 * rng.weibull(2, units), rng.uniform(0, 250, units)
    return limits(
        lt.kaplan_meier(lt.Lifetimes(time=np.minimum(life, stop), failed=life <= stop)).reliability(MEDIAN), 0.5
    )


def turnbull(rng: Any, units: int, visits: int, age: float = MEDIAN) -> Any:
    return limits(lt.turnbull(inspected(rng, units, visits)).reliability(age), np.exp(-((age / 100) ** 2)))


def cox(rng: Any, units: int) -> Any:
    x = np.arange(units) % 2
    life, stop = rng.exponential(np.exp(-0.7 * x)), rng.uniform(0, 3, units)
    return limits(lt.cox(lt.Lifetimes({"x": x}, time=np.minimum(life, stop), failed=life <= stop), "x").summary(), 0.7)


def cox_again(rng: Any, units: int, treated: int | None = None) -> Any:
    """Two groups that do not differ; or a covariate from the exponential distribution, with the coefficient 0.5."""
    x, beta = (rng.exponential(size=units), 0.5) if treated is None else (1 * (np.arange(units) < treated), 0)
    rows = []
    for unit, count in enumerate(rng.poisson(8 * rng.gamma(2, 0.5, units) * np.exp(beta * (x - 1)))):
        ends = np.r_[0, np.sort(rng.uniform(0, 100, count)), 100]
        rows += [(unit, ends[i], ends[i + 1], i < count, x[unit]) for i in range(count + 1)]
    life = lt.Lifetimes(pd.DataFrame(rows, columns=list("uabfx")), id="u", entry="a", time="b", failed="f")
    return limits(lt.cox(life, "x").summary(), beta)


def fleet(rng: Any, systems: int) -> tuple[lt.Repairs, Any]:
    """Unlike systems with a mean of 10 repairs by the age of 100, and the mean number of their next 50 time units."""
    rates, ends = rng.gamma(2, 0.5, systems), np.linspace(100, 60, systems)
    ids = np.repeat(np.arange(systems), rng.poisson(rates * ends**1.5 / 100))
    repairs = lt.Repairs(id=ids, time=ends[ids] * rng.random(len(ids)) ** (1 / 1.5), until=dict(enumerate(ends)))
    return repairs, rates @ ((ends + 50) ** 1.5 - ends**1.5) / 100


def mean_repairs(rng: Any, systems: int, method: Callable[..., Any]) -> Any:
    return limits(method(fleet(rng, systems)[0]).mean(90), 90**1.5 / 100)


def forecast(rng: Any, systems: int) -> Any:
    repairs, mean = fleet(rng, systems)
    row = lt.power_law(repairs).forecast(50).iloc[0]
    return row["fewest"], row["most"], rng.poisson(mean)


def field(rng: Any, failures: int, period: float) -> Any:
    """Units of all ages up to 57, of which a tenth have failed."""
    life, age = 100 * rng.weibull(2, 10 * failures), rng.uniform(0, 57, 10 * failures)
    row = lt.regress(lt.Lifetimes(time=np.minimum(life, age), failed=life <= age)).forecast(period).iloc[0]
    return row["fewest"], row["most"], np.sum((life > age) & (life <= age + period))


def warranty(rng: Any, months: int, shape: float, shipped_at: str | None = None) -> Any:
    """The next three months. Units are shipped on all days, and 100 have come back so far, on average."""
    start = rng.uniform(0, months, 5000)
    end = start + months * (50 / (shape + 1)) ** (1 / shape) * rng.weibull(shape, 5000)
    returns = np.histogram2d(start[end <= months], end[end <= months], [range(months + 1)] * 2)[0]
    names = pd.period_range("2024-01", periods=months, freq="M")
    chart = pd.DataFrame(returns, names, names).assign(shipped=np.bincount(start.astype(int)))
    row = lt.regress(lt.warranty(chart, shipped_at=shipped_at, length=np.inf, cumulative=False)).forecast(3).iloc[0]
    return row["fewest"], row["most"], np.sum((end > months) & (end <= months + 3))


def optimism(rng: Any, units: int = 100, covariates: int = 5) -> float:
    """Concordance on the data of the fit, less that on new data."""
    x = pd.DataFrame(rng.normal(size=(units + 2000, covariates))).add_prefix("x")
    life = rng.exponential(np.exp(-0.5 * x["x0"]))
    fit = lt.cox(lt.Lifetimes(x[:units], time=life[:units]), " + ".join(x))
    return fit.concordance - lt.cox(lt.Lifetimes({"s": x[units:] @ fit.coef}, time=life[units:]), "s").concordance


TESTS = {"3 of 20": (20, 0.15), "9 of 30": (30, 0.3), "12 of 100": (100, 0.12), "50 of 100": (100, 0.5)}
SO_FAR = {"10 failures so far": (10,), "30": (30,), "100": (100,)}
CHARTS = {"3 months, shape 0.7": (3, 0.7), "3, shape 2": (3, 2), "12, shape 0.7": (12, 0.7), "12, shape 2": (12, 2)}
STUDIES: dict[str, tuple[Callable[..., Any], dict[str, Any]]] = {
    "B10, likelihood limits: a report's answer": (partial(tenth, method="likelihood"), TESTS),
    "B10, Wald limits": (tenth, TESTS),
    "Weibull shape, Wald limits": (shape, TESTS),
    "B10, parametric bootstrap": (bootstrap, TESTS),
    'B10, bootstrap with `kind="resample"` (not the default)': (partial(bootstrap, kind="resample"), TESTS),
    'B10, bootstrap with `method="t"` (not the default)': (partial(bootstrap, method="t"), TESTS),
    "B10 from four steps of stress, likelihood limits": (step_stress, {"15 units": (15,), "50": (50,)}),
    "Kaplan-Meier, R at the median": (kaplan_meier, {"10 units": (10,), "30": (30,), "100": (100,)}),
    "Turnbull, R at the median, one inspection each": (
        turnbull,
        {"30 units": (30, 1), "100": (100, 1), "1,000": (1000, 1)},
    ),
    "Turnbull, R at the median, five inspections each": (
        turnbull,
        {"30 units": (30, 5), "100": (100, 5), "1,000": (1000, 5)},
    ),
    "Turnbull, R at B10, one inspection each": (
        partial(turnbull, age=B10),
        {"30 units": (30, 1), "100": (100, 1), "1,000": (1000, 1)},
    ),
    "Cox coefficient": (cox, {"20 units": (20,), "100": (100,)}),
    "Cox coefficient, units that fail again": (
        cox_again,
        {"3 + 3 units": (6, 3), "15 + 15": (30, 15), "5 + 45": (50, 5), "50 + 50": (100, 50)},
    ),
    "The same, with a skewed covariate": (cox_again, {"40 units": (40,), "100": (100,)}),
    "Mean cumulative function": (
        partial(mean_repairs, method=lt.mean_cumulative),
        {"3 systems": (3,), "10": (10,), "40": (40,)},
    ),
    "Power law, mean": (partial(mean_repairs, method=lt.power_law), {"3 systems": (3,), "10": (10,), "40": (40,)}),
    "Power law, prediction interval": (forecast, {"1 system": (1,), "3": (3,), "10": (10,), "40": (40,)}),
    "Forecast, a tenth of the oldest age ahead": (partial(field, period=5.7), SO_FAR),
    "Forecast, all of the oldest age ahead": (partial(field, period=57), SO_FAR),
    "Forecast from a chart": (warranty, CHARTS),
    'Forecast from a chart, with `shipped_at="start"` (not the default)': (
        partial(warranty, shipped_at="start"),
        CHARTS,
    ),
}


def covered(study: Callable[..., Any], sizes: tuple[Any, ...]) -> float:
    """Per cent, of the runs that gave an interval."""
    rng, found = np.random.default_rng(1), []
    for _ in range(RUNS):
        with suppress(lt.NoEstimateError, lt.DataError):
            found.append(study(rng, *sizes))
    lower, upper, truth = np.array(found)[~np.isnan(found).any(axis=1)].T
    return 100 * np.mean((lower <= truth) & (truth <= upper))


def wanted(name: str) -> bool:
    return any(word in name for word in sys.argv[1:] or [""])


if __name__ == "__main__":
    warnings.simplefilter("ignore", lt.DataWarning)
    print("| 95% interval | Size: per cent covered |\n|---|---|")
    for name, (study, cases) in STUDIES.items():
        if wanted(name):
            results = "; ".join(f"{case}: **{covered(study, sizes):.0f}**" for case, sizes in cases.items())
            print(f"| {name} | {results} |", flush=True)
    if wanted("Concordance"):
        generator = np.random.default_rng(1)
        print(f"\nConcordance is too high by {np.mean([optimism(generator) for _ in range(200)]):.3f}.")
