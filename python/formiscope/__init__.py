"""Exact zigzag persistence of video and image stacks.

>>> import formiscope
>>> result = formiscope.barcode("@sample")
>>> result.diagram(0).shape[1]
2
"""

from ._analyse import barcode
from ._compare import Comparison, compare
from ._core import VERSION as _VERSION
from ._figure import Figure
from ._result import Barcode
from ._study import Study, study

__all__ = ["Barcode", "Comparison", "Figure", "Study", "__version__", "barcode", "compare", "study"]
__version__: str = _VERSION

# Pickles and help() then use the public names, which do not change.
Barcode.__module__ = Figure.__module__ = barcode.__module__ = __name__
Comparison.__module__ = compare.__module__ = Study.__module__ = study.__module__ = __name__
