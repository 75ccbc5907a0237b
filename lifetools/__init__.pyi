# The public names. __init__.py reads this file, and so do editors.

from . import explore as explore, kit as kit, plot as plot
from ._common.errors import DataError as DataError, DataWarning as DataWarning, NoEstimateError as NoEstimateError
from ._cox.regression import Cox as Cox, cox as cox
from ._data.datasets import data_file as data_file, datasets as datasets, load as load
from ._data.lifetimes import Lifetimes as Lifetimes
from ._data.repairs import Repairs as Repairs
from ._data.start_stop import start_stop as start_stop
from ._data.step_stress import step_stress as step_stress
from ._data.warranty import warranty as warranty
from ._files.read import read as read
from ._formula.laws import arrhenius as arrhenius
from ._inference.chi_square import ChiSquareTest as ChiSquareTest
from ._nonparametric.curve import Curve as Curve
from ._nonparametric.incidence import Incidence as Incidence, cumulative_incidence as cumulative_incidence
from ._nonparametric.logrank import LogRank as LogRank, logrank as logrank
from ._nonparametric.mean_cumulative import MeanCumulative as MeanCumulative, mean_cumulative as mean_cumulative
from ._nonparametric.positions import plotting_positions as plotting_positions
from ._nonparametric.product_limit import (
    kaplan_meier as kaplan_meier,
    lynden_bell as lynden_bell,
    nelson_aalen as nelson_aalen,
)
from ._nonparametric.restricted_means import restricted_means as restricted_means
from ._nonparametric.total_time import TotalTimeOnTest as TotalTimeOnTest, total_time_on_test as total_time_on_test
from ._nonparametric.trend import trend_tests as trend_tests
from ._nonparametric.turnbull import turnbull as turnbull
from ._parametric.acceleration import PhysicalLaw as PhysicalLaw
from ._parametric.distribution import Distribution as Distribution
from ._parametric.few_failures import (
    Demonstration as Demonstration,
    demonstration as demonstration,
    exact_scale as exact_scale,
)
from ._parametric.model import Model as Model
from ._parametric.modes import ModeRegression as ModeRegression, regress_modes as regress_modes
from ._parametric.power_law import PowerLaw as PowerLaw, power_law as power_law
from ._parametric.regression import Regression as Regression, regress as regress
from ._reports.report import Report as Report, report as report
from ._studies.bootstrap import Bootstrap as Bootstrap, bootstrap as bootstrap
from ._studies.compare import compare_distributions as compare_distributions, lr_test as lr_test
from ._studies.coverage import Coverage as Coverage, coverage as coverage
from ._studies.planning import Plan as Plan, best_plan as best_plan
from .kit._check import check as check
from .kit._guess import guess as guess
from .kit._practice import Problem as Problem, drills as drills, practice as practice
from .kit._progress import Progress as Progress, progress as progress
from .kit._setup import setup as setup

__version__: str
