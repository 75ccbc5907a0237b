# The plots. __init__.py reads this file, and so do editors.

from ._cox import martingale as martingale, schoenfeld as schoenfeld
from ._data import data as data, timelines as timelines
from ._forecast import forecast as forecast
from ._forest import hazard_ratios as hazard_ratios
from ._modes import incidence as incidence, modes as modes
from ._paper import paper as paper, probability as probability, residual_probability as residual_probability
from ._repairs import events as events, mean_cumulative as mean_cumulative, total_time_on_test as total_time_on_test
from ._residuals import (
    autocorrelation as autocorrelation,
    cox_snell as cox_snell,
    observed_predicted as observed_predicted,
    residuals as residuals,
)
from ._showing import show as show
from ._steps import density as density, log_minus_log as log_minus_log, reliability as reliability, steps as steps
from ._stress import percentiles as percentiles, trellis as trellis
from ._ticks import log_axis as log_axis
