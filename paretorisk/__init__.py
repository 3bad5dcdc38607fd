"""The trade-off between cost, the worst region's risk and total risk in routing hazardous materials.

The names listed in `__init__.pyi` are the public interface; submodules are internal. Each name is imported on
first use, so that importing the package loads no heavy library.
"""

import lazy_loader

from paretorisk.importing import install_finder
from paretorisk.version import VERSION

install_finder()

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
