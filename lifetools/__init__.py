"""Lifetime regression: the library behind the course.

The public interface is what `__init__.pyi` lists, with `lifetools.plot`, `lifetools.explore` and `lifetools.kit`.
Names are imported when first used, so the command line answers at once and a model never loads matplotlib.
"""

import lazy_loader as _lazy

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
