"""The likelihood explorer, against the closed forms of the normal linear model and against scipy."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

import lifetools as lt
from support.printed import assert_printed

LIMIT = stats.chi2.ppf(0.95, 2) / 2
TABLE = lt.load("computer")
Y, X = np.log(TABLE["seconds"].to_numpy()), np.column_stack([np.ones(17), TABLE["load"]])
BETA = np.linalg.lstsq(X, Y, rcond=None)[0]
SIGMA = np.std(Y - X @ BETA)


def fitted(name, formula="1", dist="weibull", shape=None, **roles):
    return lt.regress(lt.Lifetimes(lt.load(name), **roles), formula, dist=dist, shape=shape)


def superalloy():
    return fitted("superalloy", "log(stress) + I(log(stress)**2)", time="kcycles", failed="failed")


def drops(explorer):
    return [float(found) for found in re.findall(r"(?:by|says) ([\d.]+):", explorer.readout)]


def squared_distance(beta):
    return np.sum(((beta - BETA) @ X.T) ** 2, axis=-1) / SIGMA**2


def region_outline(ax):
    return [artist for artist in ax.collections if not artist.filled][-1].get_paths()[0].vertices


@pytest.mark.parametrize(("point", "side"), [((4.65, 0.35), "outside"), ((4.65, 0.23), "inside")])
def test_drops_have_their_closed_forms(point, side):
    explorer, q = lt.explore.likelihood().set(x=point[0], y=point[1]), squared_distance(np.array(point))
    assert drops(explorer) == pytest.approx([17 / 2 * np.log1p(q / 17), q / 2], abs=0.005)
    assert explorer.readout.count(side) == 2
    assert drops(explorer.set(others="fixed")) == pytest.approx([q / 2, q / 2], abs=0.005)


def test_the_drawn_regions_have_their_closed_forms():
    explorer = lt.explore.likelihood()
    ax = explorer.figure.axes[0]
    assert 17 / 2 * np.log1p(squared_distance(region_outline(ax)) / 17) == pytest.approx(LIMIT, abs=0.02)
    assert squared_distance(ax.lines[0].get_xydata()) / 2 == pytest.approx(LIMIT)


def test_the_ellipse_is_marginal_when_profiled_and_conditional_when_fixed():
    explorer = lt.explore.likelihood().set(across="load", up="sigma")
    assert_printed(np.ptp(explorer._surface.ellipse, axis=1) / 2 / np.sqrt(2 * LIMIT), "0.0459 0.0536")
    limits = explorer.figure.axes[0].get_xlim()
    half = np.ptp(explorer.set(others="fixed")._surface.ellipse[0]) / 2
    assert explorer.figure.axes[0].get_xlim() == limits
    assert half == pytest.approx(np.sqrt(2 * LIMIT) * SIGMA / np.linalg.norm(X[:, 1]), rel=1e-3)


def test_the_ellipse_depends_on_how_sigma_is_written_and_the_likelihood_does_not():
    explorer = lt.explore.likelihood().set(across="load", up="sigma", x=BETA[1], y=0.2)
    real = 17 * (np.log(0.2 / SIGMA) + SIGMA**2 / 0.08 - 0.5)
    assert drops(explorer) == pytest.approx([real, 17 * (0.2 / SIGMA - 1) ** 2], abs=0.005)
    assert "outside the likelihood region" in explorer.readout and "inside the Wald" in explorer.readout
    explorer.set(up="log sigma", x=BETA[1], y=np.log(0.2))
    assert drops(explorer) == pytest.approx([real, 17 * np.log(0.2 / SIGMA) ** 2], abs=0.005)


def test_the_shape_has_minitabs_standard_error():
    explorer = lt.explore.likelihood(fitted("computer", "load", time="seconds")).set(up="shape")
    assert_printed(explorer._surface.estimate, "4.6182 3.0604")
    assert_printed(np.linalg.norm(explorer._surface.axes, axis=1), "0.1219 0.5245")


def test_the_curves_are_those_of_the_point():
    median, outer = lt.explore.likelihood().set(x=4.6, y=0.2)._curves
    load, seconds = median.get_xydata()[:-1].T
    assert seconds == pytest.approx(np.exp(4.6 + 0.2 * load))
    sigma = np.sqrt(np.mean((Y - X @ [4.6, 0.2]) ** 2))
    assert outer.get_ydata()[0] == pytest.approx(stats.lognorm.ppf(0.1, sigma, scale=seconds[0]))


def test_the_buttons_find_the_ridge_and_the_top():
    explorer = lt.explore.likelihood().set(x=4.7)
    explorer.buttons["To the ridge"].click()
    assert explorer.controls["y"].value == pytest.approx(X[:, 1] @ (Y - 4.7) / (X[:, 1] @ X[:, 1]), abs=1e-5)
    explorer.buttons["To the top"].click()
    assert [explorer.controls[name].value for name in "xy"] == pytest.approx(BETA)


def test_a_thin_ridge_is_traced_where_scipy_finds_it():
    table, fit = lt.load("superalloy"), superalloy()
    x, t, failed = np.log(table["stress"].to_numpy()), table["kcycles"].to_numpy(), table["failed"] == 1
    explorer = lt.explore.likelihood(fit)
    outline = region_outline(explorer.figure.axes[0])
    assert np.ptp(outline[:, 0]) > 4 * 62.13  # Minitab's standard error of the intercept
    for b0, b1 in outline[:: len(outline) // 4]:

        def minus_loglik(free, b0=b0, b1=b1):
            shape, scale = np.exp(free[1]), np.exp(b0 + b1 * x + free[0] * x**2)
            terms = stats.weibull_min.logpdf(t, shape, scale=scale), stats.weibull_min.logsf(t, shape, scale=scale)
            return -np.where(failed, *terms).sum()

        start = [np.mean((np.log(t) - b0 - b1 * x) / x**2), 0.5]
        with np.errstate(all="ignore"):
            best = optimize.minimize(minus_loglik, start, method="Nelder-Mead")
        assert best.fun - 93.382 == pytest.approx(LIMIT, abs=0.03)


def test_a_point_far_from_the_ridge_says_that_its_curve_is_out_of_sight():
    fit = fitted("motorettes", "arrhenius(temperature)", time="hours", failed="failed")
    assert "off the plot" in lt.explore.likelihood(fit).set(x=-9.0, y=1.0).readout


def test_separate_limits_are_those_of_the_table_and_hold_the_opening_point():
    explorer = lt.explore.likelihood()
    half = stats.norm.ppf(0.975) * SIGMA * np.sqrt(np.diag(np.linalg.inv(X.T @ X)))
    across, up = explorer.figure.axes[0].lines[2:4]
    assert across.get_xdata() == pytest.approx(BETA[0] + [-half[0], half[0]])
    assert up.get_ydata() == pytest.approx(BETA[1] + [-half[1], half[1]])
    assert (np.abs([explorer.controls[name].value for name in "xy"] - BETA) < half).all()
    assert explorer.readout.count("outside") == 2
    assert_printed(explorer.set(up="sigma")._surface.separate_limits[1], "0.223 0.437")


def test_choosing_the_parameter_on_the_other_axis_swaps_them():
    explorer = lt.explore.likelihood()
    opening = explorer.readout
    explorer.controls["across"].value = "load"
    assert explorer.controls["up"].value == "Intercept" and len(drops(explorer)) == 2
    assert explorer.set(across="sigma", up="log sigma").controls["across"].value == "Intercept"
    assert explorer.reset().readout == opening


def test_with_no_covariate_the_curve_is_set_beside_the_product_limit():
    table = lt.load("fans")
    explorer = lt.explore.likelihood(fitted("fans", time="hours", failed="failed")).set(x=10.0, y=0.8)
    hours, fraction = explorer._curves[0].get_data()
    assert fraction == pytest.approx(stats.weibull_min.cdf(hours, 1 / 0.8, scale=np.exp(10.0)))
    hours, fraction = explorer._right.lines[0].get_data()
    sample = stats.CensoredData.right_censored(table["hours"], table["failed"] == 0)
    assert fraction == pytest.approx(stats.ecdf(sample).cdf.evaluate(hours))


def test_inspections_are_set_beside_the_fractions_found_cracked():
    explorer = lt.explore.likelihood(fitted("cracks", lower="lower", upper="upper", count="count"))
    heights = np.unique(explorer._right.lines[0].get_ydata())
    assert heights[1:9] == pytest.approx(lt.load("cracks")["count"].cumsum().to_numpy()[:8] / 167, abs=1e-6)


def test_under_right_truncation_the_curve_is_for_units_that_fail_by_the_last_cutoff():
    table = lt.load("aids").query("adult == 0")
    t, cutoff = table["induction"], 8 - table["infected"]
    fit = lt.regress(lt.Lifetimes(table, time="induction", cutoff=cutoff))
    explorer = lt.explore.likelihood(fit).set(up="shape", x=3.0, y=1.2)
    point = stats.weibull_min(1.2, scale=np.exp(3.0))
    assert drops(explorer)[0] == pytest.approx(fit.loglik - np.sum(point.logpdf(t) - point.logcdf(cutoff)), abs=0.005)
    years, fraction = explorer._curves[0].get_data()
    assert fraction == pytest.approx(point.cdf(years) / point.cdf(cutoff.max()))


def residents(table):
    return lt.regress(lt.Lifetimes(table, time="exit_age", failed="died", entry="entry_age"))


def test_under_delayed_entry_the_curve_is_for_units_that_reach_the_first_entry():
    table = lt.load("channing").query("exit_age > entry_age")
    months, fraction = lt.explore.likelihood(residents(table)).set(x=6.93, y=0.15)._curves[0].get_data()
    point = stats.weibull_min(1 / 0.15, scale=np.exp(6.93))
    assert fraction == pytest.approx(1 - point.sf(months) / point.sf(table["entry_age"].min()))


def test_with_no_sound_estimate_the_units_are_drawn_instead():
    table = lt.load("channing").query("exit_age > entry_age")
    emptied = residents(table[table["sex"].str.lower() == "male"])
    both_ends = lt.regress(lt.Lifetimes(time=[3, 4, 5, 5.5, 7], entry=[1] * 5, cutoff=[20] * 5))
    for fit in (emptied, both_ends):
        explorer = lt.explore.likelihood(fit)
        assert "no sound nonparametric estimate" in explorer.readout
        assert set(explorer._right.lines[0].get_xdata()) == set(fit.life.time[fit.life.failed])


def test_both_sliders_move_the_curve_when_they_belong_to_different_factors():
    fit = fitted("veteran", "karnofsky + cell_type + treatment", time="days", failed="died")
    explorer = lt.explore.likelihood(fit).set(others="fixed", across="treatment[T.test]", up="cell_type[T.large]")
    assert explorer.controls["against"].value == "cell_type"
    before = explorer.set(x=-0.2, y=0.6)._curves[0].get_ydata()[:12:3]
    after = explorer.set(x=-0.1, y=0.8)._curves[0].get_ydata()[:12:3]
    assert np.log(after / before) == pytest.approx([0.1, 0.3, 0.1, 0.1])


@pytest.mark.parametrize(
    "make",
    [
        superalloy,
        lambda: fitted("leukemia", "treatment", shape=1.5, time="weeks", failed="relapsed"),
        lambda: fitted("worksheet", "x", "normal", time="hours", failed="failed"),
        lambda: fitted("cracks", dist="loglogistic", lower="lower", upper="upper", count="count"),
        lambda: fitted("motorettes", "eyring(temperature)", "exponential", time="hours", failed="failed"),
        lambda: fitted("capacitors", "arrhenius(temperature) * voltage", time="hours", failed="failed"),
    ],
)
def test_any_fit_is_drawn_at_every_corner_and_has_no_drop_at_the_top(make):
    fit = make()
    explorer = lt.explore.likelihood(fit)
    for others, up in [("profiled", fit.parameters[1]), ("fixed", fit.parameters[-1])]:
        x, y = (explorer.set(others=others, up=up).controls[name] for name in "xy")
        for corner in [(a, b) for a in (x.min, x.max) for b in (y.min, y.max)]:
            readout = explorer.set(x=corner[0], y=corner[1]).readout
            assert "outside the Wald ellipse" in readout and not re.search(r"\b(nan|inf)\b", readout)
        explorer.buttons["To the top"].click()
        assert drops(explorer) == [0, 0]


def test_what_has_no_surface_gets_a_sentence():
    single = lt.explore.likelihood(fitted("fans", dist="exponential", time="hours", failed="failed"))
    assert "estimates only Intercept" in single.readout
    with pytest.raises(lt.DataError, match=r"lt\.regress"):
        lt.explore.likelihood(TABLE)
