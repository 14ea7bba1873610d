"""A job's arguments as a result records them."""

import json
import os
from collections.abc import Mapping
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any


def recorded(arguments: Mapping[str, object]) -> dict[str, Any]:
    """What JSON can hold, with each path cut to its file's name, since a folder may hold a user's name."""

    def plain(value: object) -> object:
        if isinstance(value, Mapping):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return list(map(plain, value))
        if isinstance(value, os.PathLike) or (isinstance(value, str) and _is_absolute(value)):
            return PureWindowsPath(os.fspath(value)).name  # it takes either kind of slash
        return value

    return json.loads(json.dumps(plain(arguments), default=str))


def _is_absolute(text: str) -> bool:
    return any(kind(text).is_absolute() and kind(text).name for kind in (PurePosixPath, PureWindowsPath))
