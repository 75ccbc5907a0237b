"""What a lesson is made of: exercises, drills and explorers. docs/authoring.md shows how to use them."""

import lazy_loader as _lazy

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
