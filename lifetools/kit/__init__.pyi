# The public names of the kit. __init__.py reads this file, and so do editors.

from . import controls as controls, working as working
from ._colours import (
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
from ._drawing import (
    Along as Along,
    density_heights as density_heights,
    figure_legend as figure_legend,
    held_at as held_at,
    level_ticks as level_ticks,
    marks as marks,
    smooth as smooth,
    suited_curve as suited_curve,
    tick_label as tick_label,
    untested as untested,
)
from ._drill import Dice as Dice, Drill as Drill, drill as drill, require as require
from ._exercises import (
    Choice as Choice,
    Exercise as Exercise,
    Function as Function,
    Judged as Judged,
    Number as Number,
    exercise as exercise,
    further_exercise as further_exercise,
)
from ._explorer import Explorer as Explorer
from ._fits import (
    covariate_named as covariate_named,
    mark_units as mark_units,
    plain_fit as plain_fit,
    residual_texts as residual_texts,
    row_texts as row_texts,
    time_unit as time_unit,
)
from ._handles import Handle as Handle, Settings as Settings, Units as Units, Values as Values, nearest as nearest
from ._shapes import Area as Area, strokes as strokes
from ._shared import (
    BOLTZMANN as BOLTZMANN,
    ZERO_CELSIUS as ZERO_CELSIUS,
    Array as Array,
    Family as Family,
    Index as Index,
    Mask as Mask,
    condition as condition,
    critical_z as critical_z,
    family_named as family_named,
    number as number,
    p_phrase as p_phrase,
    plural as plural,
    rounded as rounded,
)
