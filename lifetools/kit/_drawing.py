"""The parts of the library's plots that an explorer may use too."""

from ..plot._along import Along as Along, density_heights as density_heights, held_at as held_at
from ..plot._cox import smooth as smooth
from ..plot._marks import marks as marks
from ..plot._parts import figure_legend as figure_legend, untested as untested
from ..plot._steps import suited_curve as suited_curve
from ..plot._ticks import level_ticks as level_ticks, tick_label as tick_label
