"""The files in a game's `web` folder, which say `/static/…` wherever the site is."""

import hashlib
import os
import re
from pathlib import Path

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.staticfiles import NotModifiedResponse, StaticFiles
from starlette.types import Scope

_TEXT_TYPES = {".js": "text/javascript", ".css": "text/css"}


def under_root(source: str, root: str) -> str:
    """An import map would do this for scripts, but browsers take one only as an inline script."""
    return re.sub(r"""(?<=["'`(])/static/""", f"{root}/static/", source)


class GameFiles(StaticFiles):
    def __init__(self, package: str, root: str) -> None:
        super().__init__(packages=[(package, "web")])
        self._root = root
        self._texts: dict[tuple[Path, int], str] = {}

    def file_response(
        self,
        full_path: str | os.PathLike[str],
        stat_result: os.stat_result,
        scope: Scope,
        status_code: int = 200,
    ) -> Response:
        path = Path(full_path)
        if not self._root or path.suffix not in _TEXT_TYPES:
            return super().file_response(full_path, stat_result, scope, status_code)
        if (key := (path, stat_result.st_mtime_ns)) not in self._texts:
            self._texts[key] = under_root(path.read_text(encoding="utf-8"), self._root)
        text = self._texts[key]
        etag = f'"{hashlib.sha256(text.encode()).hexdigest()[:32]}"'
        response = Response(text, status_code, {"etag": etag}, _TEXT_TYPES[path.suffix])
        if self.is_not_modified(response.headers, Headers(scope=scope)):
            return NotModifiedResponse(response.headers)
        return response
