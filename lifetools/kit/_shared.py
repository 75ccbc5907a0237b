"""Constants, types and formats of the library that a lesson may use too."""

from .._common.display import number as number, p_phrase as p_phrase, rounded as rounded
from .._common.errors import plural as plural
from .._common.types import Array as Array, Index as Index, Mask as Mask
from .._formula.laws import BOLTZMANN as BOLTZMANN, ZERO_CELSIUS as ZERO_CELSIUS
from .._formula.levels import condition as condition
from .._inference.estimates import critical_z as critical_z
from .._parametric.families import Family as Family, family_named as family_named
