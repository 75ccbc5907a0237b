"""Time lifetools beside R's survival, lifelines and SurPyval on the same data, and check that they agree.

    .venv-course/bin/python benchmarks/run.py [PART ...]

The parts are peers, spread, together, scaling, growth, reading, frames, page, live and hub. The default is all.

It needs the environment of `python start.py test -m hub`, and Rscript with survival. It installs the Python peers into
.venv-peers the first time.
"""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from timing import timed

import lifetools as lt

HERE = Path(__file__).resolve().parent
FORMULA = "x1 + x2 + x3 + x4 + x5"
REPAIRS: dict[str, Any] = {"id": "system", "time": "time", "failed": "failed"}
ALLOY = lt.load("superalloy")


def simulated(rows: int) -> pd.DataFrame:
    """Weibull lives of shape 1.5 with five normal covariates, about 40% of them censored."""
    rng = np.random.default_rng(1)
    x = rng.normal(size=(rows, 5))
    life = np.exp(3 + x @ [0.5, -0.3, 0.2, 0.1, -0.1]) * rng.weibull(1.5, rows)
    stop = rng.uniform(1, 50, rows)
    return pd.DataFrame(x, columns=FORMULA.split(" + ")).assign(time=np.minimum(life, stop), failed=(life <= stop) * 1)


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(time=table["time"].round(1).clip(lower=0.1))


def fitted(model: Callable[..., Any], table: pd.DataFrame) -> Any:
    return model(lt.Lifetimes(table, time="time", failed="failed"), FORMULA).coef


def robust_and_concordance(table: pd.DataFrame) -> list[float]:
    fit = lt.cox(lt.Lifetimes(table, time="time", failed="failed"), FORMULA, robust=True)
    return [*fit.summary()["se"], fit.concordance]


def with_modes(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(mode=pd.Series(table.index % 3).where(table["failed"] == 1))


def by_mode(table: pd.DataFrame) -> Any:
    return lt.Lifetimes(table, time="time", failed="failed", mode="mode")


def as_repairs(table: pd.DataFrame) -> pd.DataFrame:
    """Systems of ten rows, each watched to its last row."""
    table = table.assign(system=table.index // 10)
    return table.assign(failed=table["time"] < table.groupby("system")["time"].transform("max"))


def mean_and_trend(table: pd.DataFrame) -> list[float]:
    repairs = lt.Repairs(table, **REPAIRS)
    return [*lt.mean_cumulative(repairs).mean(9).iloc[0], *lt.trend_tests(repairs)["statistic"]]


def in_the_field(table: pd.DataFrame) -> tuple[Any, pd.DataFrame]:
    return lt.regress(lt.Lifetimes(table[:10_000], time="time", failed="failed"), FORMULA), table


def superalloy() -> Any:
    return lt.regress(lt.Lifetimes(ALLOY, time="kcycles", failed="failed"), "log(stress) + I(log(stress)**2)")


def output(*command: Any) -> str:
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout


def peers(folder: Path) -> None:
    environment = HERE.parent / ".venv-peers"
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        output(sys.executable, "-m", "venv", environment)
    output(python, "-m", "pip", "install", "-q", "-r", HERE / "requirements.txt")
    big = simulated(100_000)
    coarse = rounded(big)
    counts = pd.DataFrame(np.random.default_rng(0).multinomial(26, np.full(26, 1 / 26), 2000))  # as lt.bootstrap draws
    for name, table in {"big": big, "rounded": coarse, "superalloy": ALLOY, "counts": counts}.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    cox = lt.cox(lt.Lifetimes(coarse, time="time", failed="failed"), FORMULA)
    ours = {
        "weibull": timed(lambda: fitted(lt.regress, big)),
        "cox": timed(lambda: fitted(lt.cox, coarse)),
        "robust": timed(lambda: robust_and_concordance(coarse)),
        "influence": timed(lambda: (cox.influence() ** 2).sum()),
        "concordance": timed(lambda: [cox.concordance]),
        "superalloy": timed(lambda: superalloy().coef),
        "bootstrap": timed(lambda: lt.bootstrap(superalloy(), 2000, kind="resample").estimates.median()[:3]),
    }
    theirs = json.loads(output("Rscript", HERE / "peers.R", folder)) | json.loads(
        output(python, HERE / "peers.py", folder)
    )
    print(
        "| Work | lifetools (ms) | Peer | Peer (ms) | Times faster | Largest relative difference |\n" + "|---" * 6 + "|"
    )
    disagree = []
    for work, own in ours.items():
        for name, peer in ((key.partition("/")[2], v) for key, v in theirs.items() if key.startswith(work)):
            gap = np.abs(np.array(peer["answer"]) / own["answer"] - 1).max()
            print(
                f"| {work} | {own['ms']:.1f} | {name} | {peer['ms']:.1f} | {peer['ms'] / own['ms']:.1f} | {gap:.0e} |"
            )
            disagree += [f"{work} ({name})"] * (not gap < 1e-3)
    if disagree:
        sys.exit(f"The answers differ by more than 1e-3: {', '.join(disagree)}")


def spread(_: Path) -> None:
    table = simulated(100_000)
    one, varying = (timed(lambda s=s: fitted(partial(lt.regress, sigma=s), table))["ms"] for s in (None, "x1"))
    print(
        f"\nWeibull on 100,000 rows with sigma='x1': {varying:.0f} ms, {varying / one:.1f} times that with one sigma."
    )


def one_fit(start: Any) -> float:
    table = simulated(100_000)
    start.wait()
    return float(timed(lambda: fitted(lt.regress, table))["ms"])


def together(_: Path) -> None:
    context, times = multiprocessing.get_context("spawn"), []
    for processes in (1, 2):
        with context.Manager() as manager, context.Pool(processes) as pool:
            times.append(max(pool.map(one_fit, [manager.Barrier(processes)] * processes)))
    print(f"\nTwo such fits at once, in two processes: {times[1]:.0f} ms, {times[1] / times[0]:.2f} times one alone.")


def scaling(_: Path) -> None:
    print(
        "\n| Work | 100,000 rows (ms) | 1,000,000 rows (ms) | Ratio | Peak memory, in table sizes |\n"
        + "|---" * 5
        + "|"
    )
    tables = [simulated(rows) for rows in (100_000, 1_000_000)]
    work: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
        "weibull": (lambda table: table, lambda table: fitted(lt.regress, table)),
        "cox": (rounded, lambda table: fitted(lt.cox, table)),
        "robust errors and concordance": (rounded, robust_and_concordance),
        "total time on test": (with_modes, lambda table: [lt.total_time_on_test(by_mode(table)).z]),
        "cumulative incidence": (with_modes, lambda table: lt.cumulative_incidence(by_mode(table)).incidence(9).shape),
        "a Weibull for each mode": (with_modes, lambda table: [lt.regress_modes(by_mode(table), FORMULA).loglik]),
        "mean cumulative and trend": (as_repairs, mean_and_trend),
        "power law": (as_repairs, lambda table: [lt.power_law(lt.Repairs(table, **REPAIRS)).shape]),
        "forecast, all rows running": (
            in_the_field,
            lambda both: both[0].forecast(5, at=both[1], given="time").iloc[0],
        ),
        "read": (lambda table: table.round(6).to_csv(index=False).encode(), lambda content: lt.read(content).shape),
    }
    for name, (prepare, run) in work.items():
        inputs = [prepare(table) for table in tables]
        small, large = (timed(lambda given=given, run=run: run(given))["ms"] for given in inputs)
        peak = peak_memory(lambda run=run, given=inputs[1]: run(given)) / tables[1].memory_usage().sum()
        print(f"| {name} | {small:.0f} | {large:.0f} | {large / small:.1f} | {peak:.1f} |")


def growth(_: Path) -> None:
    """Work whose cost can grow faster than its size."""

    def mixed(rows: int) -> Any:
        rng = np.random.default_rng(0)
        t, vague = 100 * rng.weibull(2, rows), rng.random(rows) < 0.5
        before, after = vague * rng.uniform(0, 40, (2, rows))
        return lt.Lifetimes(lower=np.maximum(t - before, 0), upper=t + after)

    def censored(rows: int) -> Any:
        return lt.Lifetimes(simulated(rows), time="time", failed="failed")

    print("\n| Work | 1,000 rows (ms) | 10,000 rows (ms) | Ratio |\n" + "|---" * 4 + "|")
    work: dict[str, tuple[Callable[[int], Any], Callable[[Any], Any]]] = {
        "Turnbull, right-censored: fit and show": (censored, lambda life: [len(repr(lt.turnbull(life)))]),
        "Turnbull, half exact and half intervals: fit": (mixed, lambda life: [lt.turnbull(life).life.units]),
        "The same: fit and show": (mixed, lambda life: [len(repr(lt.turnbull(life)))]),
    }
    for name, (make, run) in work.items():
        small, large = (timed(partial(run, make(rows)))["ms"] for rows in (1000, 10_000))
        print(f"| {name} | {small:.0f} | {large:.0f} | {large / small:.1f} |")
    life = lt.Lifetimes(simulated(600).assign(g=np.arange(600) % 30), time="time", failed="failed")
    together = timed(lambda: [lt.regress(life, "C(g)", sigma="C(g)").loglik])["ms"]
    apart = timed(lambda: [lt.regress(part).loglik for part in life.split("g").values()])["ms"]
    print(f"\nA sigma for each of 30 levels: {together:.0f} ms, {together / apart:.1f} times 30 separate fits.")
    refits = lt.bootstrap(superalloy())
    peak = peak_memory(lambda: refits.percentiles({"stress": np.linspace(80, 140, 10_000)}))
    print(f"Bootstrap percentiles at 10,000 conditions: {peak / 1e6:.0f} MB.")


def reading(folder: Path) -> None:
    print(
        "\n| File of 300,000 rows | lt.read (ms) | Times pandas.read_csv | Peak memory, in table sizes |\n"
        + "|---" * 4
        + "|"
    )
    table, path = simulated(300_000), folder / "read.csv"
    files: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "six decimals": (table.round(6), {}),
        "all 17 digits": (table, {}),
        "semicolons and decimal commas": (table.round(6), {"sep": ";", "decimal": ","}),
        "with a serial number as text": (table.round(6).assign(unit=table.index.map("u{}".format)), {}),
    }
    for name, (saved, options) in files.items():
        saved.to_csv(path, index=False, **options)
        ours = timed(lambda: lt.read(path).shape)["ms"]
        theirs = timed(lambda options=options: pd.read_csv(path, **options).shape)["ms"]
        peak = peak_memory(lambda: lt.read(path)) / saved.memory_usage(deep=True).sum()
        print(f"| {name} | {ours:.0f} | {ours / theirs:.1f} | {peak:.1f} |")
    path.write_text(",".join(f"x{j}" for j in range(30)) + "\n" + (",".join(["12.25"] * 30) + "\n") * 1_000_000)

    def refuse() -> list[float]:
        with suppress(lt.DataError):
            sys.exit(f"A table of {lt.read(path).size:,} cells was not refused.")
        return []

    print(f"\n1,000,000 rows by 30 are refused in {timed(refuse)['ms']:.0f} ms and {peak_memory(refuse) / 1e6:.0f} MB.")


def peak_memory(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def frames(folder: Path) -> None:
    from frames import report

    report(folder)


def page(folder: Path) -> None:
    from classroom import on_a_page

    on_a_page(folder)


def live(folder: Path) -> None:
    from classroom import in_browser

    in_browser(folder)


def hub(folder: Path) -> None:
    from classroom import on_hub

    on_hub(folder)


if __name__ == "__main__":
    parts = {
        "peers": peers,
        "spread": spread,
        "together": together,
        "scaling": scaling,
        "growth": growth,
        "reading": reading,
        "frames": frames,
        "page": page,
        "live": live,
        "hub": hub,
    }
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))
