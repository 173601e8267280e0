"""Exact zigzag persistence of video and image stacks.

>>> import formiscope
>>> result = formiscope.barcode("@sample")
>>> result.diagram(0).shape[1]
2
"""

from ._analyse import barcode
from ._core import VERSION as _VERSION
from ._result import Barcode, Figure

__all__ = ["Barcode", "Figure", "__version__", "barcode"]
__version__: str = _VERSION

# Pickles and help() then use the public names, which do not change.
Barcode.__module__ = Figure.__module__ = barcode.__module__ = __name__
