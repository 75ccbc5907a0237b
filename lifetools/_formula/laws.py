"""Life-stress laws. Each is a function of a stress that is used as a term in a formula."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._common.errors import DataError, exactly, listing, rows
from .._common.types import Array
from .._inference.arguments import one_number, positive

BOLTZMANN = 1 / 11604.518  # eV per kelvin
ZERO_CELSIUS = 273.15  # kelvin


class StressError(DataError):
    """A stress that a law cannot take. `bad` says where, so that a formula can name the rows of its table."""

    bad: Any

    def naming(self, name: Any, index: pd.Index) -> DataError:
        values, _, fault = str(self).removeprefix("the stress").partition(": ")
        where = f" in {rows(index[self.bad])}" if self.bad.shape == index.shape else ""
        return DataError(f"{name}{values}{where}: {fault}")


def _checked(stress: Any, bad: Any, fault: str) -> None:
    if bad.any():
        error = StressError(f"the stress is {listing(np.unique(np.asarray(stress, dtype=float)[bad]))}: {fault}.")
        error.bad = bad
        raise error.naming(stress.name, stress.index) if isinstance(stress, pd.Series) else error


def scale_in_name(name: object) -> str | None:
    """ "kelvin", "Celsius" or "Fahrenheit", if the name of a column says which."""
    for scale in ("kelvin", "Celsius", "Fahrenheit"):
        letter = scale[0].upper()
        if re.search(rf"(?i:{scale}|(?:[_ (\[/°º,]|deg|temp|temperature){letter}[)\]]?\s*$)|^T{letter}$", str(name)):
            return scale
    return None


def absolute(temperature: Any, *, kelvin: bool | None = None, absolute_zero: float = -ZERO_CELSIUS) -> Array:
    """Temperature in kelvin. Absolute zero may be given with either sign, as manuals print it both ways."""
    shift = 0.0 if kelvin else abs(one_number(absolute_zero, "absolute_zero"))
    kelvins = np.asarray(temperature, dtype=float) + shift
    _checked(temperature, kelvins <= 0, f"at or below absolute zero ({'0 K' if kelvin else f'{-shift:g} °C'})")
    return kelvins


def arrhenius(
    temperature: Any,
    *,
    kelvin: bool | None = None,
    boltzmann: float = BOLTZMANN,
    absolute_zero: float = -ZERO_CELSIUS,
) -> Array:
    """1 / (k·T) = 11604.518 / (°C + 273.15), whose coefficient is the activation energy in eV.

    Temperature is in °C unless `kelvin`. Minitab uses `boltzmann=1/11604.83, absolute_zero=-273.16`, and
    Statgraphics `boltzmann=0.00008617`.

    >>> lt.arrhenius([170, 150], boltzmann=1 / 11604.83, absolute_zero=-273.16).round(4)
    array([26.1865, 27.4242])
    """
    name = getattr(temperature, "name", "")
    if kelvin is None and absolute_zero == -ZERO_CELSIUS and scale_in_name(name) == "kelvin":
        raise DataError(
            f"the name {name!r} says kelvin, but the law takes °C. Give kelvin=True, or kelvin=False for °C."
        )
    if positive(boltzmann, "boltzmann") > 1:
        raise DataError(f"boltzmann={boltzmann:g} looks like 1/k. Write boltzmann=1/{exactly(boltzmann)}.")
    return 1 / (boltzmann * absolute(temperature, kelvin=kelvin, absolute_zero=absolute_zero))


def eyring_offset(temperature: Any, *, boltzmann: float = BOLTZMANN, **scale: Any) -> Array:
    """-log(kelvin): what Eyring's law adds to the Arrhenius term, with no coefficient."""
    return -np.log(absolute(temperature, **scale))


def inverse_temperature(temperature: Any, **scale: Any) -> Array:
    """1 / kelvin."""
    return 1 / absolute(temperature, **scale)


def log(stress: Any) -> Any:
    """The inverse power law, life = A·stress^B, is linear in log(stress)."""
    _checked(stress, np.asarray(stress, dtype=float) <= 0, "a logarithm needs a positive value")
    return np.log(stress)


def reciprocal(stress: Any) -> Any:
    _checked(stress, np.asarray(stress, dtype=float) == 0, "zero has no reciprocal")
    return 1 / stress


FUNCTIONS = {
    "arrhenius": arrhenius,
    "eyring": arrhenius,
    "inverse_temperature": inverse_temperature,
    "log": log,
    "reciprocal": reciprocal,
    "sqrt": np.sqrt,
    "exp10": lambda x: 10**x,
    "np": np,
}
