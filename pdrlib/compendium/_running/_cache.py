"""Finished notebooks, kept under a hash of all that they depend on."""

import io
import json
import math
import os
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._results._table import Row
from pdrlib.compendium._running._catalogue import Notebook
from pdrlib.compendium._running._inputs import Inputs, Study, digest_of
from pdrlib.compendium._running._outside import modules_beside, outside_input
from pdrlib.compendium._running._store import Store

FOLDER_VARIABLE = "PDRLIB_CACHE"
LIMIT_VARIABLE = "PDRLIB_CACHE_MB"
# Where in the cache Sphinx works.
BOOK_FOLDER = "pdrlib_book"
_DEFAULT_LIMIT_MB = 1000
_INDEX = "entry.json"
_CHANGED = "code or data changed during the run"


def cache_dir() -> Path:
    """The folder named by ``PDRLIB_CACHE``, or else one in the user's cache folder."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("pdrlib") / ".results"


def limit_mb() -> float:
    """How large the cache may grow."""
    text = os.environ.get(LIMIT_VARIABLE, "").strip()
    try:
        limit = float(text or _DEFAULT_LIMIT_MB)
    except ValueError:
        limit = math.nan
    if not limit >= 0:
        raise CompendiumError(f"{LIMIT_VARIABLE} must be a number of megabytes, not {text!r}.")
    return limit


class Cache:
    """The cache as one command sees it."""

    def __init__(self, folder: Path, study: Study | None = None) -> None:
        self.store = Store(folder.absolute())
        self.limit_bytes = 1e6 * limit_mb()
        self.inputs = Inputs(study)


class Slot:
    """The place in the cache for one notebook with these parameters.

    Attributes:
        refusal: Why the cache was not used, if it is on and was not.
    """

    def __init__(
        self, cache: Cache | None, notebook: Notebook, parameters: Mapping[str, Any]
    ) -> None:
        self.refusal = ""
        self._cache = cache
        if cache is None:
            return
        if outside := outside_input(notebook, parameters):
            self._refuse(f"it uses {outside}")
        self._notebook, self._modules = notebook, modules_beside(notebook)
        inputs = digest_of(cache.inputs.digest, self._modules, notebook.own_file)
        # With the prose, which the executed notebook shows.
        cells = [{**cell, "id": None} for cell in notebook.node.cells]
        stored = json.dumps([notebook.node.metadata, cells], sort_keys=True)
        self._key = digest_of(inputs, notebook.name, stored, dict(parameters))

    def is_filled(self) -> bool:
        """Whether ``restore`` is likely to succeed."""
        return self._cache is not None and self._key in self._cache.store.sizes()

    def restore(self, scratch: Path) -> tuple[Record, list[Row]] | None:
        """The record and rows of an equal run, with its files put in ``scratch``."""
        cache = self._valid_cache()
        if cache is None or (content := cache.store.get(self._key)) is None:
            return None
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            index = json.loads(archive.read(_INDEX))
            record = Record(**index["record"])
            archive.extractall(scratch, record.files)
        return replace(record, cached=True), index["rows"]

    def keep(self, scratch: Path, record: Record, rows: list[Row]) -> None:
        """Store the notebook if it passed. A full disk is no error."""
        study = self._cache and self._cache.inputs.study
        # What the kernel read, in case the folder was edited and then put back.
        if study and record.data_hashes.get(study.name) not in (None, study.fingerprint):
            self._refuse(_CHANGED)
        if (cache := self._valid_cache()) is None:
            return
        try:
            if record.status == "passed":
                content = _packed(record, rows, scratch)
                if len(content) < cache.limit_bytes:
                    cache.store.put(self._key, content)
            cache.store.trim(cache.limit_bytes)
        except OSError as error:
            self._refuse(f"{cache.store.folder} cannot be written ({error.strerror})")

    def _valid_cache(self) -> Cache | None:
        if self._cache is not None and not (
            self._cache.inputs.unchanged() and modules_beside(self._notebook) == self._modules
        ):
            self._refuse(_CHANGED)
        return self._cache

    def _refuse(self, reason: str) -> None:
        self._cache, self.refusal = None, reason


def _packed(record: Record, rows: list[Row], scratch: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_INDEX, json.dumps({"record": asdict(record), "rows": rows}))
        for file in record.files:
            archive.writestr(file, (scratch / file).read_bytes())
    return content.getvalue()
