import ast
import re

import formulaic
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetools as lt
from lifetools._formula.parsing import quoted
from support.data import course

R_FIT = [31.4320431082, -5.9600237123]  # superalloy, log(stress)
R_OFFSET = [
    -1.084867144e-03,
    -4.846534442e02,
    6.780029124e-01,
    8.244318284e-02,
]  # veteran, by coxph: coefficient, loglik, and survfit's Z(100) with its error
RNG = np.random.default_rng(0)
A, B, K = RNG.uniform(2, 3, 60), RNG.uniform(4, 5, 60), RNG.integers(1, 4, 60)
TABLE = pd.DataFrame({"t": RNG.weibull(2, 60), "a": A, "b": B, "b (kN)": B, "k": K, "p": RNG.choice([*"xyz"], 60)})
LIFE = lt.Lifetimes(TABLE, time="t")


def renamed(name):
    return lt.Lifetimes(lt.load("superalloy").rename(columns={"stress": name}), time="kcycles", failed="failed")


@pytest.mark.parametrize(
    ("name", "written"),
    [("Pseudo stress", "pseudo stress"), (" Stress ", "STRESS"), ("Spannung é", "`Spannung é`"), ("応力", "応力"),
     ("load (kN)", "`load (kN)`"), ("log", "log"), ("C", "C"), ("lambda", "lambda"), ("2nd", "`2nd`"), ("a.b", "a.b")],
)  # fmt: skip
def test_awkward_names(name, written):
    fit = lt.regress(renamed(name), f"log({written})")
    assert_allclose(fit.coef, R_FIT)
    assert fit.location({name: 1})["estimate"].item() == pytest.approx(R_FIT[0])


@pytest.mark.parametrize(
    "name", ["1/0", "x`) + I(1/0) + log(`x", "'); 1/0 #", "a\nb", "_v1_", "$\\frac$", "{1/0}", "a ~ b", "np"]
)
def test_a_header_is_never_evaluated(name):
    assert_allclose(lt.regress(renamed(name), f"log({quoted(name)})").coef, R_FIT)


def test_a_covariate_may_be_called_sigma():
    fit = lt.regress(renamed("sigma"), "sigma")
    assert fit.summary().index.tolist() == ["Intercept", "`sigma`", "sigma", "shape"]


def test_a_categorical_keeps_its_order_and_drops_unused_levels():
    table = lt.load("leukemia")
    table["treatment"] = pd.Categorical(table["treatment"], ["placebo", "control", "6-MP"])
    fit = lt.regress(lt.Lifetimes(table, time="weeks", failed="relapsed"), "treatment", dist="exponential")
    assert fit.coef.index[1] == "treatment[T.6-MP]"
    assert_allclose(np.exp(fit.coef.cumsum()), [182 / 21, 359 / 9])  # weeks at risk over relapses


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("log(stres)", "Did you mean 'stress'"),
        ("lgo(stress)", "Did you mean 'log'"),
        ("kcycles ~ stress", "only the covariates"),
        ("stress + stress**2", "must be wrapped"),
        ("log(stress)^2", "must be wrapped"),
        ("(log(stress + 1))**2", "must be wrapped"),
        ("stress +* 2", "cannot be read"),
        ("kcycles", "is the outcome"),
        ("0", "no terms"),
        (None, "must be text"),
    ],
)
def test_bad_formulas(formula, cause):
    with pytest.raises(lt.DataError, match=cause):
        lt.regress(course("superalloy"), formula)


@pytest.mark.parametrize(
    ("formula", "written_in"),
    [
        ("I(a - np.mean(a))", "I(a - {mean})"),
        ("I(a > a.median())", "I(a > {median})"),
        ("C(a > np.median(a))", "C(a > {median})"),
        ("np.minimum(a, a.max())", "np.minimum(a, {most})"),
        ("log(a / max(a))", "log(a / {most})"),
        ("I(center(a) * center(a))", "I((a - {mean})**2)"),
        ("np.digitize(a, np.quantile(a, [0.5]))", "I(a >= {median})"),
        ("b + offset(a - a.mean())", "b + offset(a - {mean})"),
    ],
)
def test_a_number_taken_from_a_column_is_that_of_the_fitted_units(formula, written_in):
    units, life = np.repeat(A, K), lt.Lifetimes(TABLE, time="t", count="k")
    written_in = written_in.format(mean=units.mean(), median=np.median(units), most=units.max())
    at = {"a": [2.1, 2.9, 9], "b": 4}
    assert_allclose(lt.regress(life, formula).predict(at), lt.regress(life, written_in).predict(at), rtol=1e-6)


@pytest.mark.parametrize("formula", ["a.rank()", "np.cumsum(a)", "I(a - a.shift(1).fillna(0))", "I(a[5] + np.sort(a))"])
def test_a_term_that_needs_the_other_rows_is_refused_at_the_fit(formula):
    for fitter in (lt.regress, lt.cox):
        with pytest.raises(lt.DataError, match="depends on the other rows"):
            fitter(LIFE, formula)


@pytest.mark.parametrize("law", ["arrhenius", "eyring", "inverse_temperature"])
@pytest.mark.parametrize(
    ("name", "values"),
    [*((name, 100 * A + 273.15) for name in ("Temp (K)", "temp_k", "TempK", "kelvin", "T/K")), ("T °F", 180 * A + 32)],
)
def test_a_temperature_whose_name_gives_another_scale(law, name, values):
    life = lt.Lifetimes(TABLE.assign(**{name: values, "stack": 100 * A}), time="t")
    with pytest.raises(lt.DataError, match="takes °C") as refusal:
        lt.regress(life, f"{law}({quoted(name)})")
    line = ast.literal_eval(re.search(r"Write (.*)\.$", str(refusal.value))[1])
    assert_allclose(lt.regress(life, line).coef, lt.regress(life, f"{law}(stack)").coef)


def test_numbers_spoilt_by_a_word_do_not_become_a_factor():
    with pytest.raises(lt.DataError, match="numbers as text, with 'hot' in row 2"):
        lt.regress(lt.Lifetimes({"x": ["1", "2", "hot", "4"]}, time=[1, 2, 3, 5]), "x")


@pytest.mark.parametrize("formula", ["serial", "C(n)", "C(n / 2)", "a * b"])
def test_an_identifier_as_a_factor_is_refused_before_the_matrix_is_built(formula):
    n = np.arange(20_000)
    table = {
        "n": n,
        "serial": np.char.add("u", n.astype(str)),
        "a": pd.Categorical(n % 30),
        "b": pd.Categorical(n % 31),
    }
    with pytest.raises(lt.DataError, match="The limits are 500 columns"):
        lt.regress(lt.Lifetimes(table, time=n + 1), formula)


@pytest.mark.parametrize(
    "formula",
    ["log(a) * b", "0 + I(a**2):b", "p/a", "p * C(k)", "0 + p:C(k)", "a * b - a:b", "(a + b + p)**2", "a %in% p",
     "center(a) * p", "bs(a, df=4) + poly(b, 2)", "C(k, contr.sum) + C(a > 2.5)", "2:a", "{a + 1} + b.abs() - 1"],
)  # fmt: skip
def test_real_algebra_gives_the_columns_that_formulaic_gives(formula):
    fit = lt.regress(LIFE, formula, dist="lognormal")
    x = formulaic.model_matrix(formula, TABLE)
    assert fit.coef.index.tolist() == list(x.columns)
    assert_allclose(fit.coef, np.linalg.lstsq(x, np.log(TABLE["t"]))[0], atol=1e-7)
    assert_allclose(fit.location(TABLE[:3])["estimate"], (x @ fit.coef)[:3])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1/a", [1 / A]), ("1000/(a + 273.15)", [1000 / (A + 273.15)]), ("a/b", [A / B]), ("a - b", [A - B]),
        ("k + a - b", [K, A - B]), ("-a", [-A]), ("1 - a", [1 - A]), ("a*a", [A * A]), ("a:a", [A * A]),
        ("2*a + b", [2 * A, B]), ("a + 273", [A + 273]), ("(a - b)**2", [(A - B) ** 2]), ("(a + 1)^2", [(A + 1) ** 2]),
        ("a**-1", [1 / A]), ("10**a", [10**A]), ("log(a) - log(b)", [np.log(A / B)]), ("1/a + 1/b", [1 / A, 1 / B]),
        ("(a + b)/k", [(A + B) / K]), ("1.5e-3*a", [0.0015 * A]), ("I(a/10^3)", [A / 1000]), ("t ~ a", [A]),
        ("1/`b (kN)`", [1 / B]), ("ln(a)", [np.log(A)]), ("as.factor(k)", [K == 2, K == 3]),
        ("relevel(factor(k), ref=3)", [K == 1, K == 2]), ("poly(a, 2, raw=TRUE)", [A, A**2]),
        ("ifelse(a > 2.5, b, 0)", [B * (A > 2.5)]), ("pmax(a, 2.5)", [np.maximum(A, 2.5)]),
    ],
)  # fmt: skip
def test_arithmetic_and_other_spellings_are_refused_with_a_line_that_fits_what_was_meant(typed, meant):
    for fitter in (lt.regress, lt.cox):
        with pytest.raises(lt.DataError) as refusal:
            fitter(LIFE, typed)
    line = ast.literal_eval(re.search(r"Write (.*)\.$", str(refusal.value))[1])
    x = np.column_stack([np.ones(len(A)), *meant])
    assert_allclose(lt.regress(LIFE, line, dist="lognormal").coef, np.linalg.lstsq(x, np.log(TABLE["t"]))[0])


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("a - p", "removes a term that is not there"),
        ("p * a/b", r"must be wrapped in I\(\)"),
        ("a + strata(p)", "strata='p'"),
        ("offset(a):b", "must stand alone"),
        ("offset(p)", "one number for each row"),
        ("offset(1 / (k - 1))", "offset is not a finite number"),
        *[(f, "The limits are 500") for f in ["bs(a, 3000)", "cr(a, df=10**6)", "poly(a, 900)", "np.vander(a, 501)"]],
        ("bs(a, df=30) * bs(b, df=30)", "The limits are 500"),
    ],
)
def test_other_refusals(formula, cause):
    with pytest.raises(lt.DataError, match=cause):
        lt.regress(LIFE, formula)


def test_a_stated_model_refuses_arithmetic_too():
    with pytest.raises(lt.DataError, match=r"I\(1 / kelvin\)"):
        lt.Model("1/kelvin", coef=[1, 2], shape=2)


def test_exactly_500_columns_are_allowed():
    table = {"t": np.arange(1.0, 1001), "g": np.arange(1000) % 500}
    assert len(lt.regress(lt.Lifetimes(table, time="t"), "C(g)", dist="exponential").coef) == 500


def test_an_offset_is_a_known_part_of_mu():
    fit = lt.regress(LIFE, "b + offset(-3 * log(a))", dist="lognormal")
    slope, intercept = np.polyfit(B, np.log(TABLE["t"] * A**3), 1)
    assert fit.predict({"a": 2, "b": 1})["estimate"].item() == pytest.approx(np.exp(intercept + slope) / 8)
    assert fit.law().equation == "life = A · exp(B · b) · exp(-3 * log(a))"
    assert lt.lr_test(fit, lt.regress(LIFE, "b + log(a)", dist="lognormal")).df == 1


def test_an_offset_in_a_cox_model_agrees_with_r():
    life = lt.Lifetimes(lt.load("veteran"), time="days", failed="died")
    fit = lt.cox(life, "age + offset(-0.03 * karnofsky)")
    curve = fit.cumulative_hazard({"age": 60, "karnofsky": 70}, 100)
    assert_allclose([fit.coef.item(), fit.loglik, *curve.iloc[0, :2]], R_OFFSET, rtol=1e-6)
    assert fit.factors()["log_factor"].sum() == pytest.approx(fit.loglik)
    assert lt.lr_test(fit, lt.cox(life, "age + karnofsky")).df == 1
