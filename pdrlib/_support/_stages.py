"""Costly calls inside a notebook, remembered from one ``pdrlib reproduce`` to the next.

Nothing is read or written unless the runner has set ``STAGES_VARIABLE``. New results go to its
scratch folder, and it moves them into the cache if no code changed while the notebook ran.
"""

import hashlib
import json
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

from pdrlib._support._store import Store

# JSON: "cache" and "new" are folders, and "scope" is a hash of all the code that is running.
STAGES_VARIABLE = "_PDRLIB_STAGES"
HITS_FILE = "hits"  # in "new"; it grows by a byte for each result that was reused

_Result = TypeVar("_Result")


def remembered(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """``function(*arguments)``, which must depend on the content of its arguments alone."""
    settings = json.loads(os.environ.get(STAGES_VARIABLE) or "{}")
    key = _key(settings["scope"], function, arguments) if settings else None
    if key is None:
        return function(*arguments)
    new = Store(Path(settings["new"]))
    if (content := Store(Path(settings["cache"])).get(key)) is not None:
        with (new.folder / HITS_FILE).open("ab") as hits:
            hits.write(b".")
        return pickle.loads(content)
    result = function(*arguments)
    with suppress(OSError):
        new.put(key, pickle.dumps(result))
    return result


class _ContentPickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # It would be pickled by name, though it can read any of the notebook's variables.
        if getattr(value, "__module__", None) == "__main__":
            raise pickle.PicklingError("defined in the notebook")
        return NotImplemented


def _key(*parts: Any) -> str | None:
    """A hash of the content, or ``None`` if some of it cannot be seen."""
    digest = hashlib.sha256()
    pickler = _ContentPickler(SimpleNamespace(write=digest.update), protocol=4)
    pickler.fast = True  # Equal values hash alike whether or not they are one object.
    try:
        pickler.dump(parts)
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, RecursionError):
        return None
    return digest.hexdigest()
