"""The names that the examples in the library's docstrings may use without making them."""

import warnings
from typing import Any

import matplotlib
import numpy as np
import pandas as pd

import lifetools as lt


def example_names() -> dict[str, Any]:
    computer = lt.Lifetimes(lt.load("computer"), time="seconds")
    superalloy = lt.Lifetimes(lt.load("superalloy"), time="kcycles", failed="failed")
    motorettes = lt.Lifetimes(lt.load("motorettes"), time="hours", failed="failed")
    return {
        "lt": lt,
        "matplotlib": matplotlib,
        "np": np,
        "pd": pd,
        "warnings": warnings,
        "batteries": lt.Lifetimes(lt.load("batteries"), time="cycles", failed="failed"),
        "computer": lt.regress(computer, "load", dist="lognormal"),
        "cox_example": lt.cox(lt.Lifetimes(lt.load("cox_example"), time="time", failed="failed"), "x"),
        "motorettes": lt.regress(motorettes, "arrhenius(temperature)"),
        "superalloy": lt.regress(superalloy, "log(stress) + I(log(stress)**2)"),
    }
