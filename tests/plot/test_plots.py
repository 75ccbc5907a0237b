"""What is drawn: nbval ignores pictures."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifetools as lt
from lifetools.plot._cox import smooth
from support.data import DISTS, course, mixed, mixed_table
from support.printed import assert_printed
from support.textbook import frozen

SMALL = {"time": [2, 4, 5, 9], "failed": [1, 0, 1, 0]}


def drawn(ax, name):
    """The points of every line with this label or id."""
    return np.vstack([line.get_xydata() for line in ax.lines if name in (line.get_label(), line.get_gid())])


def band_at(ax, x, which=0, axis=0):
    corners = np.vstack([path.vertices for path in ax.collections[which].get_paths()])
    values = corners[np.isclose(corners[:, axis], x), 1 - axis]
    return values.min(), values.max()


@pytest.fixture(scope="module")
def quadratic():
    return lt.regress(course("superalloy"), "log(stress) + I(log(stress)**2)")


@pytest.fixture(scope="module")
def motorettes():
    return lt.regress(course("motorettes"), "arrhenius(temperature)")


def test_failures_are_filled_and_censored_units_point_the_way():
    life = lt.Lifetimes({"x": [1, 2, 3, 4]}, time=["5", ">6", "<7", "[8, 9]"])
    for ax, markers, axis in [(lt.plot.data(life, "x"), "o^v_", 1), (lt.plot.timelines(life), "o><|", 0)]:
        assert [line.get_marker() for line in ax.lines] == list(markers)
        assert [line.get_markerfacecolor() in ("white", "none") for line in ax.lines[:3]] == [False, True, True]
        assert_allclose(np.vstack([line.get_xydata() for line in ax.lines])[:5, axis], [5, 6, 7, 8, 9])


def test_log_ticks_read_20_50_100():
    ax = lt.plot.log_axis(plt.subplots()[1])
    ax.set_ylim(15, 600)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["20", "50", "100", "200", "500"]


def test_steps_with_limits_marks_and_numbers_at_risk():
    ax = lt.plot.steps(lt.kaplan_meier(lt.Lifetimes(**SMALL), limits="plain"), at_risk=True)
    assert_allclose(ax.lines[0].get_xydata(), [[0, 1], [2, 0.75], [5, 0.375], [9, 0.375]])
    assert ax.lines[0].get_drawstyle() == "steps-post"
    assert_allclose(drawn(ax, "right-censored"), [[4, 0.75], [9, 0.375]])
    assert_allclose(band_at(ax, 2), [0.75 - stats.norm.ppf(0.975) * np.sqrt(3 / 64), 1])
    ax.set_xticks([0, 2, 4, 6, 8])
    assert [text.get_text() for text in ax.artists[0].texts()[2:]] == ["4", "4", "3", "1", "1"]
    hazard = lt.plot.steps(lt.nelson_aalen(lt.Lifetimes(**SMALL)), kind="cumulative_hazard")
    assert_allclose(hazard.lines[0].get_ydata(), [0, 1 / 4, 3 / 4, 3 / 4])


def test_turnbull_is_dotted_where_it_is_not_determined():
    ax = lt.plot.steps(lt.Lifetimes(lower=[1, 5], upper=[2, 7]), kind="cdf")
    dotted = next(line for line in ax.lines if line.get_linestyle() == ":").get_xydata()
    assert_allclose(dotted[[0, 1, 3, 4]], [[1, 0], [2, 0.5], [5, 0.5], [7, 1]])


@pytest.mark.parametrize("log_time", [True, False])
def test_log_minus_log(log_time):
    ax = lt.plot.log_minus_log(lt.Lifetimes(**SMALL), log_time=log_time)
    assert_allclose(ax.lines[0].get_xydata().T, [[2, 5, 9], np.log(-np.log([0.75, 0.375, 0.375]))])
    assert ax.get_xscale() == ("log" if log_time else "linear")


@pytest.mark.parametrize("dist", DISTS)
def test_each_distribution_is_straight_on_its_own_paper(dist):
    ax = lt.plot.probability(lt.Lifetimes(**SMALL), dist)
    assert_allclose(drawn(ax, "failed"), [[2, 12.5], [5, 43.75]])
    truth, percents = frozen(dist, 1.0, 0.7), np.array([1, 10, 50, 90])
    steps = np.diff(ax.transScale.transform(np.column_stack([truth.ppf(percents / 100), percents])), axis=0)
    assert_allclose(steps[:, 0] / steps[:, 1], steps[0, 0] / steps[0, 1])
    assert {10, 50} <= set(ax.get_yticks())


def test_line_and_band_on_paper():
    ax = lt.plot.probability(course("fans"), "exponential")
    line, mean = drawn(ax, "fit"), lt.load("fans")["hours"].sum() / 12
    assert_allclose(line[:, 0], -mean * np.log1p(-line[:, 1] / 100))
    assert_allclose(band_at(ax, line[9, 1], axis=1), line[9, 0] * np.exp(stats.norm.ppf([0.025, 0.975]) / 12**0.5))


def test_a_line_for_each_level_and_for_use(motorettes):
    ax = lt.plot.probability(motorettes, use={"temperature": 130})
    lines = [line.get_xydata() for line in ax.lines if line.get_gid() == "fit"]
    assert len(lines) == 5 and len(drawn(ax, "failed")) == 17
    assert_allclose(lines[-1][:, 0], stats.weibull_min.ppf(lines[-1][:, 1] / 100, 1 / 0.32544429, 0, 47418.53), 1e-4)


def test_truncated_points_are_placed_beyond_the_entry():
    life = lt.Model(coef=[0], shape=2).simulate(n=4000, entry=1, seed=0)
    time, percent = drawn(lt.plot.probability(life), "failed")[400]
    assert percent == pytest.approx(100 * (1 - np.exp(-(time**2))), abs=5)


@pytest.mark.parametrize("kind", ["standardized", "cox_snell", "normal"])
def test_residual_probability(kind):
    table = lt.load("computer")
    error = np.log(table["seconds"]) - np.polyval(np.polyfit(table["load"], np.log(table["seconds"]), 1), table["load"])
    z = np.sort(error / error.std(ddof=0))
    ax = lt.plot.residual_probability(lt.regress(course("computer"), "load", dist="lognormal"), kind)
    expected = -stats.norm.logsf(z) if kind == "cox_snell" else z
    assert_allclose(drawn(ax, "failed").T, [expected, 100 * (np.arange(17) + 0.5) / 17])


def test_percentile_curves(quadratic):
    ax = lt.plot.percentiles(quadratic, "stress", span=(80, 140))
    assert_printed([drawn(ax, p)[[0, -1], 1] for p in ("10%", "90%")], "133.3747 3.6458 423.6933 11.5817")
    assert_printed(band_at(ax, 80, which=1), "179.9121 405.7621")
    assert_allclose(drawn(ax, "right-censored"), lt.load("superalloy").query("failed == 0").iloc[:, :2])
    assert [(p.get_x(), p.get_x() + p.get_width()) for p in ax.patches] == [(80, pytest.approx(80.3))]


def test_arrhenius_axes_use_level_mean_and_densities(motorettes):
    ax = lt.plot.percentiles(motorettes, "temperature", percents=50, use=130, mean=True, densities=[170])
    line = ax.transScale.transform(drawn(ax, "50%"))
    assert_allclose(np.diff(line, 2, axis=0), 0, atol=1e-9)
    assert ax.get_xlabel() == "Temperature (°C)" and drawn(ax, "Use: 130")[0, 0] == 130
    assert_allclose(drawn(ax, "Mean")[0], [130, stats.weibull_min.mean(1 / 0.32544429, 0, 47418.53)], 1e-4)
    outline = next(c for c in ax.collections if c.get_gid() == "density").get_paths()[0].vertices
    scale = np.exp(-13.353 + 0.83794 * 11604.518 / 443.15)  # the mode of log T
    assert outline[:, 0].min() == 170 and outline[outline[:, 0].argmax(), 1] == pytest.approx(scale, rel=0.02)


def test_trellis_holds_each_panel_at_its_values():
    model = lt.Model("a + b + c", coef=[0, 1, 10, 100], dist="normal", sigma=1)
    grid = lt.plot.trellis(model, "a", {"b": [1, 2, 3], "c": [4, 5]}, percents=50, span=(0, 1))
    assert_allclose([[drawn(ax, "50%")[0, 1] for ax in row] for row in grid], [[410, 420, 430], [510, 520, 530]])
    assert grid[1, 2].get_title("left") + grid[1, 2].get_title() == "b = 3\nc = 5"


def test_units_tested_elsewhere_are_moved_by_the_model_and_labelled():
    fit, table = lt.regress(course("capacitors"), "temperature + voltage"), lt.load("capacitors").query("failed == 1")
    here, elsewhere = (table.query(f"temperature == {t}")[["voltage", "hours"]].drop_duplicates() for t in (180, 170))
    assert_allclose(drawn(lt.plot.percentiles(fit, "voltage", {"temperature": 180}, moved=False), "failed"), here)
    ax = lt.plot.percentiles(fit, "voltage", {"temperature": 180})
    moved = elsewhere * [1, np.exp(10 * fit.coef["temperature"])]
    assert_allclose(sorted(drawn(ax, "failed").tolist()), sorted(np.vstack([moved, here]).tolist()))
    assert "Moved here by the model" in [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(("volts", "hatched"), [(12, [(25, 45)]), (9, [(25, 65)]), (6, [(25, 85)]), (4, [(25, 85)])])
def test_the_hatching_is_outside_the_region_of_the_tested_combinations(volts, hatched):
    """The five cells make an L, whose hull is the triangle (45, 12), (85, 12), (85, 6)."""
    fit = lt.regress(course("temperature_voltage"), "arrhenius(temperature) + voltage")
    ax = lt.plot.percentiles(fit, "temperature", {"voltage": volts}, use=25)
    assert_allclose([(p.get_x(), p.get_x() + p.get_width()) for p in ax.patches], hatched)


def test_tied_units_are_counted_and_stay_at_their_values():
    ax = lt.plot.data(course("motorettes"), "temperature")
    censored = lt.load("motorettes").query("failed == 0").value_counts(["temperature", "hours"])
    assert sorted(drawn(ax, "right-censored").tolist()) == sorted(map(list, censored.index))
    assert {(*text.xy, text.get_text()) for text in ax.texts} >= {(*at, str(n)) for at, n in censored.items()}


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("ordinary", lambda t: t - 10),
        ("log_ordinary", lambda t: np.log(t / 10)),
        ("exp_standardized", lambda t: t / 10),
        ("probability", lambda t: 1 - np.exp(-t / 10)),
        ("cox_snell", lambda t: t / 10),
    ],
)
def test_every_kind_of_residual(kind, expected):
    """The exponential's mean is the total time, 20, over the 2 failures."""
    ax = lt.plot.residuals(lt.regress(lt.Lifetimes(**SMALL), dist="exponential"), "row", kind)
    assert_allclose(drawn(ax, "failed")[:, 1], expected(np.array([2, 5])))
    assert_allclose(drawn(ax, "right-censored")[:, 1], expected(np.array([4, 9])))


def test_a_modified_cox_snell_residual_is_the_mean_of_what_it_could_be():
    fit = lt.regress(lt.Lifetimes(lower=[2, 4, 0, 3], upper=[2, np.inf, 5, 8]), dist="exponential")
    ends = np.array([[4, np.inf], [0, 5], [3, 8]]) / np.exp(fit.coef.item())
    means = [stats.expon.expect(lb=a, ub=b, conditional=True) for a, b in ends]
    assert_allclose(drawn(lt.plot.residuals(fit, "row", "modified_cox_snell"), "failed")[1:, 1], means)
    with pytest.raises(lt.DataError, match="kind='ordinary'"):
        lt.plot.residuals(lt.regress(lt.Lifetimes(**SMALL), dist="normal"), kind="log_ordinary")


def test_the_levels_of_one_covariate_with_the_other_held():
    fit = lt.regress(course("capacitors"), "temperature + voltage")
    ax = lt.plot.probability(fit, by="temperature", at={"voltage": 250}, box=True)
    for line, celsius in zip([line for line in ax.lines if line.get_gid() == "fit"], (170, 180), strict=True):
        scale = np.exp(fit.coef @ [1, celsius, 250])
        assert_allclose(100 * stats.weibull_min.cdf(line.get_xdata(), fit.shape, scale=scale), line.get_ydata())
    assert "voltage = 250" in ax.get_title("left") and "moved here by the model" in ax.get_title("left")
    assert ax.texts[0].get_text().count("16 of 32 failed") == 2


def test_the_box_has_the_printed_estimates_and_ad():
    fit = lt.regress(course("computer"), dist="lognormal")
    logs, text = np.log(lt.load("computer")["seconds"]), lt.plot.probability(fit, box=True).texts[0].get_text()
    assert f"μ {logs.mean():.4g}, σ {logs.std(ddof=0):.4g}" in text and "17 of 17 failed" in text
    assert text.endswith(f"AD* {fit.anderson_darling()['standardized']:.3f}")


def test_a_density_names_itself_and_takes_two_tails_or_none():
    model = lt.Model("1", coef=[np.log(100)], shape=2)
    ax = lt.plot.density(model, tails=(1, 10))
    low, high = stats.weibull_min.ppf([0.01, 0.9], 2, scale=100)
    assert [tail.get_label() for tail in ax.collections] == [f"1% below {low:.4g}", f"10% above {high:.4g}"]
    assert ax.get_title("left") == "Weibull: scale 100, shape 2"
    assert not lt.plot.density(model, tails=None).collections


def test_reliability_and_density_at_an_operating_point():
    model, truth = lt.Model("x", coef=[1, 1], shape=2), stats.weibull_min(2, scale=np.exp(2))
    for kind, function in [("reliability", truth.sf), ("cdf", truth.cdf)]:
        t, y = lt.plot.reliability(model, {"x": 1}, kind=kind).lines[0].get_data()
        assert_allclose(y, function(t), atol=1e-12)
    ax = lt.plot.density(model, {"x": 1}, tails=10)
    assert_allclose(ax.lines[0].get_ydata(), truth.pdf(ax.lines[0].get_xdata()))
    assert_allclose([line.get_xdata()[0] for line in ax.lines[1:]], [truth.median(), truth.mean()])
    left, right = (tail.get_paths()[0].vertices[:, 0] for tail in ax.collections)
    assert_allclose([left.max(), right.min()], truth.ppf([0.1, 0.9]))
    fans = lt.plot.reliability(lt.regress(course("fans"), dist="exponential"), span=(0, 344440 / 12))
    assert_allclose(band_at(fans, 344440 / 12), np.exp(-np.exp(stats.norm.ppf([0.975, 0.025]) / 12**0.5)))


def test_residuals_against_fitted_row_and_covariate_and_their_autocorrelation():
    x, y = np.array([0, 1, 2, 3.0]), np.array([2, 1, 2, 5.0])  # the line 1 + x, with residuals of ±1
    fit, z = lt.regress(lt.Lifetimes({"x": x}, time=y), "x", dist="normal"), [1, -1, -1, 1]
    for against, expected in [("fitted", 1 + x), ("row", [1, 2, 3, 4]), ("x", x)]:
        assert_allclose(drawn(lt.plot.residuals(fit, against), "failed").T, [expected, z])
    assert_allclose(drawn(lt.plot.observed_predicted(fit), "failed").T, [1 + x, y])
    ax = lt.plot.autocorrelation(fit, 3)
    assert_allclose([bar.get_height() for bar in ax.patches], [-1 / 4, -1 / 2, 1 / 4])
    assert_allclose(np.unique(drawn(ax, "limit")[:, 1]), stats.norm.ppf([0.025, 0.975]) / 2)


def test_cox_plots():
    fit = lt.cox(course("cox_example"), "x")
    ax = lt.plot.cox_snell(fit)
    assert_allclose(
        drawn(ax, "Nelson-Aalen estimate")[1:4], [[0.3017, 1 / 3], [0.9593, 5 / 6], [1.5567, 11 / 6]], atol=1e-4
    )
    x, r = np.array([10, 3, 5, 3, 4, 1]), np.exp(fit.coef.item())
    jumps = [1 / (r**x).sum(), 1 / (r ** x[3:]).sum(), 1 / (r ** x[4:]).sum()]
    ax = lt.plot.reliability(fit)
    assert_allclose(ax.lines[0].get_ydata()[[2, 5, 6]], np.exp(-np.cumsum(jumps)))
    assert ax.get_title("left") == "Baseline: x = 0" and ax.collections
    ax = lt.plot.hazard_ratios(lt.cox(course("batteries"), "C(batch)", ties="breslow"))
    expected = np.exp(stats.norm.ppf([0.025, 0.5, 0.975], -0.088753351735, 0.40344016911))  # R's coxph
    assert_allclose([ax.collections[1].get_segments()[0][0, 0], ax.lines[1].get_xdata()[0]], expected[:2])
    assert_allclose(lt.plot.residuals(fit, "x").lines[0].get_ydata(), 1 - np.array([0.9593, 0.3017, 1.5567]), atol=1e-4)


def test_schoenfeld_points_and_smooth():
    fit = lt.cox(course("veteran"), "karnofsky")
    points = drawn(lt.plot.schoenfeld(fit, transform="identity"), "failed")
    assert_allclose(points[:, 0], np.sort(lt.load("veteran").query("died == 1")["days"]))
    assert points[:, 1].mean() == pytest.approx(fit.coef.item())
    x = np.linspace(0, 1, 20) ** 2
    curve, leverage = smooth(x, 3 - 2 * x, np.ones(20), x)
    assert_allclose([*curve, leverage.sum()], [*(3 - 2 * x), 4])


@pytest.mark.painted
def test_text_from_a_table_is_not_mathematics_or_markup():
    name, level = "<b>$\\bad$", "_<script>$\\worse$"
    table = mixed_table(0).drop(columns=["entry", "cutoff"]).rename(columns={"x": name}).replace({"g": {"a": level}})
    life = mixed(table)
    fit = lt.regress(life, f"`{name}` + g")
    for ax in (lt.plot.data(life, name, by="g"), lt.plot.steps(life, "g"), lt.plot.probability(life, by="g")):
        ax.figure.canvas.draw()
        assert any("worse" in text.get_text() for text in ax.get_legend().get_texts())
    for page in (fit._repr_html_(), lt.report(fit, {name: 0, "g": level}).html()):
        assert "<script>" not in page and "<b>" not in page and "&lt;b&gt;" in page


def test_the_wrong_kind_of_model_is_named(quadratic):
    with pytest.raises(lt.DataError, match=r"from lt\.cox, not Regression"):
        lt.plot.hazard_ratios(quadratic)
    with pytest.raises(lt.DataError, match=r"from lt\.regress or lt\.Model, not Cox"):
        lt.plot.percentiles(lt.cox(course("cox_example"), "x"), "x")
