# The explorers, for editors. `python start.py refresh` writes this file from course.toml.

from lifetools_course.lessons.l01.distributions import distributions as distributions
from lifetools_course.lessons.l02.likelihood_term import likelihood_term as likelihood_term
from lifetools_course.lessons.l02.observation_window import observation_window as observation_window
from lifetools_course.lessons.l03.beat_the_optimiser import beat_the_optimiser as beat_the_optimiser
from lifetools_course.lessons.l04.densities import densities as densities
from lifetools_course.lessons.l04.likelihood import likelihood as likelihood
from lifetools_course.lessons.l05.papers import papers as papers
from lifetools_course.lessons.l05.risk_sets import risk_sets as risk_sets
from lifetools_course.lessons.l06.residual_patterns import residual_patterns as residual_patterns
from lifetools_course.lessons.l07.fatigue_curve import fatigue_curve as fatigue_curve
from lifetools_course.lessons.l08.logrank_power import logrank_power as logrank_power
from lifetools_course.lessons.l09.partial_likelihood import partial_likelihood as partial_likelihood
from lifetools_course.lessons.l10.fading_effect import fading_effect as fading_effect
from lifetools_course.lessons.l11.extrapolation import extrapolation as extrapolation
from lifetools_course.lessons.l12.operating_point import operating_point as operating_point
from lifetools_course.lessons.l13.coverage import coverage as coverage
from lifetools_course.lessons.l14.planning import planning as planning
from lifetools_course.lessons.l16.fatigue_limit import fatigue_limit as fatigue_limit
from lifetools_course.lessons.l17.immortal_time import immortal_time as immortal_time
from lifetools_course.lessons.l18.demonstration import demonstration as demonstration
from lifetools_course.lessons.l19.failure_modes import failure_modes as failure_modes
from lifetools_course.lessons.l20.repair_effect import repair_effect as repair_effect
from lifetools_course.lessons.l21.field_forecast import field_forecast as field_forecast
from lifetools_course.lessons.l22.stress_steps import stress_steps as stress_steps
