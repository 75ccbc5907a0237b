"""The parts of the library that a lesson may use too."""

from .._common.display import number as number, p_phrase as p_phrase, rounded as rounded
from .._common.errors import plural as plural
from .._common.types import Array as Array, Index as Index, Mask as Mask
from .._formula.laws import BOLTZMANN as BOLTZMANN, ZERO_CELSIUS as ZERO_CELSIUS
from .._formula.levels import condition as condition
from .._inference.estimates import critical_z as critical_z
from .._parametric.families import Family as Family, family_named as family_named
from ..plot._along import Along as Along, density_heights as density_heights, held_at as held_at
from ..plot._cox import smooth as smooth
from ..plot._marks import marks as marks
from ..plot._parts import figure_legend as figure_legend, untested as untested
from ..plot._steps import suited_curve as suited_curve
from ..plot._style import (
    BLUE as BLUE,
    GREEN as GREEN,
    GREY as GREY,
    INK as INK,
    MARKERS as MARKERS,
    ORANGE as ORANGE,
    PURPLE as PURPLE,
    SKY as SKY,
    look as look,
    plain as plain,
)
from ..plot._ticks import level_ticks as level_ticks, tick_label as tick_label
