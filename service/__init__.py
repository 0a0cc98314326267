"""Everything that is the same for all games. Nothing here knows a game by name.

This package and those directly under it are the declared API: each offers what its `__all__`
lists. Their modules are private.
"""

import sys
from typing import TYPE_CHECKING

from service._old_paths import OldPaths
from service.base import lazy_exports

if TYPE_CHECKING:
    from service._demo import keep_bots_playing
    from service._service import GameService, open_service
else:
    __getattr__ = lazy_exports(__name__)

__all__ = ["GameService", "keep_bots_playing", "open_service"]

sys.meta_path.insert(0, OldPaths())
