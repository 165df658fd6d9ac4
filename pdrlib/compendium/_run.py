"""What a notebook uses to choose its data and hand in its results."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from pdrlib import datasets
from pdrlib._support._drafts import write_whole
from pdrlib.compendium._book._figures import stamped_pdf, stamped_png
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._latex import latex_table
from pdrlib.compendium._results._row import checked_row, checked_text
from pdrlib.compendium._results._table import Row, format_number
from pdrlib.compendium._running._cores import use_cores
from pdrlib.compendium._running._journal import Journal
from pdrlib.compendium._running._sources import KNOWN_SETS, load_set, usable_sets
from pdrlib.compendium._settings import (
    FILE_STEM,
    OWN_VARIABLE,
    UNATTENDED_VARIABLE,
    check_settings,
    plain,
    study_folder,
)
from pdrlib.datasets import study_fingerprint, study_name
from pdrlib.recording import SIMULATED, Recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Quick = TypeVar("_Quick")
_Paper = TypeVar("_Paper")
_Table = TypeVar("_Table", pd.DataFrame, pd.Series)


class Run:
    """One run of one notebook: its settings, its data, and the results that it hands in.

    Making one applies the plot style, limits BLAS to one thread, and sets joblib's default
    ``n_jobs`` to ``PDRLIB_WORKERS`` (the number of CPUs if that is unset). If
    ``PDRLIB_SCHEDULER`` is set, joblib's work goes to that Dask scheduler instead.

    Args:
        notebook: The notebook's file name without ``.ipynb``.
        paper: The paper that it replicates, such as ``"martinelli2018"``.
        data: ``"auto"``, ``"public"``, ``"simulated"``, or the folder of a study of your own.
        profile: ``"quick"`` or ``"paper"``.
        seed: Recorded here; the notebook passes it to whatever is random.
        out_dir: Files go to ``out_dir/notebook/``. With ``None`` nothing is written.

    Attributes:
        study: The name of your own study, or ``""`` if ``data`` is not a folder. A run on a study
            uses no public set, and the simulator never stands in for it.
    """

    def __init__(
        self,
        notebook: str,
        *,
        paper: str,
        data: str | os.PathLike[str] = "auto",
        profile: str = "quick",
        seed: int = 0,
        out_dir: str | os.PathLike[str] | None = None,
    ) -> None:
        from pdrlib.plots import use_style

        if own := os.environ.get(OWN_VARIABLE):  # A copy still has the original's name in it.
            out_dir, notebook = os.path.split(own)
        if out_dir is not None and not FILE_STEM.fullmatch(notebook):
            raise CompendiumError(f"A notebook is named like 02_step_detection, not {notebook!r}.")
        check_settings(data=data, profile=profile, seed=seed)
        self.notebook = notebook
        self.paper = checked_text("paper", paper)
        self.data = os.fspath(data)
        self.profile = profile
        self.seed = int(seed)
        self._folder = None if out_dir is None else Path(out_dir).resolve() / notebook
        self._rows: dict[str, Row] = {}
        self._files: dict[str, None] = {}
        self._notes: dict[str, Any] = {}
        self._hashes: dict[str, str] = {}
        self.study = ""
        self._own: list[Recording] = []
        if (folder := study_folder(data)) is not None:
            self.study, self._own = study_name(folder), datasets.load_folder(folder)
            self._hashes[self.study] = study_fingerprint(folder)
            for sentence in self._own[0].meta["study_notes"]:
                print(sentence)
        use_style()
        use_cores()
        self._save_journal()

    def __repr__(self) -> str:
        data = self.study or self.data
        return f"<Run {self.notebook}: {data} data, {self.profile} profile, seed {self.seed}>"

    def pick(self, *, quick: _Quick, paper: _Paper) -> _Quick | _Paper:
        """The value for this run's profile."""
        return quick if self.profile == "quick" else paper

    def uses(self, name: str) -> bool:
        """Whether this run uses a data set. Under ``public``, a missing one is an error."""
        if self.study:
            return name == self.study
        return bool(usable_sets([name], self.data))

    def load(self, name: str, *, placement: str | Sequence[str] | None = None) -> list[Recording]:
        """The recordings of a data set that this run uses. Its hash goes in the run record.

        ``"ridi"`` is the whole of RIDI if that is on disk. Otherwise it is ``ridi_sample`` and
        ``ridi_thinned`` together, both at about 100 Hz, and the record has the hashes of those two.
        """
        self._claim(name)
        if not self.study:
            return load_set(name, placement)
        places = [placement] if isinstance(placement, str) else placement or ["all"]
        return [each for each in self._own if "all" in places or each.placement in places]

    def sources(
        self, *names: str, simulate: Callable[[], list[Recording]], placement: str | None = None
    ) -> dict[str, list[Recording]]:
        """Recordings by data set. One entry, ``"simulated"``, stands in for the sets not used.

        In a run on your own study, that study is the only entry.
        """
        if not names:
            raise CompendiumError("Name at least one public data set.")
        if self.study:
            return {self.study: self.load(self.study)}
        usable_sets(names, self.data)  # so that one error names all that are missing
        usable = [name for name in names if self.uses(name)]
        sources = {name: self.load(name, placement=placement) for name in usable}
        if unused := [name for name in names if name not in usable]:
            sources[SIMULATED] = list(simulate())
            reason = "as asked" if self.data == "simulated" else "not on disk"
            print(f"Simulated recordings stand in for {', '.join(unused)} ({reason}).")
        return sources

    def record(
        self,
        key: str,
        value: float,
        *,
        item: str,
        method: str,
        dataset: str,
        protocol: str,
        metric: str | None = None,
        ci: Iterable[float] | None = None,
        n: int | None = None,
        published: float | None = None,
    ) -> None:
        """Hand in one row of ``results.csv``. Running the cell again replaces the row.

        Args:
            key: Parts joined by dots, one of them ``dataset``: ``steps.cwt.ipol.f1``. A
                transfer may have ``SOURCE_to_DATASET`` as that part.
            value: Our result.
            item: The paper's table, figure or section that it belongs to.
            method: What was run.
            dataset: What it was run on.
            protocol: How the data was split, such as ``by_subject``.
            metric: What was measured; by default the last part of the key.
            ci: The low and high ends of an interval for ``value``.
            n: How many things ``value`` was measured over.
            published: The paper's figure. ``None`` or NaN, as in a blank cell, if it has none.
        """
        labels = {"notebook": self.notebook, "paper": self.paper, "item": item, "method": method}
        labels |= {"dataset": dataset, "protocol": protocol}
        row = checked_row(key, labels, value, metric=metric, ci=ci, n=n, published=published)
        self._claim_public([dataset])
        _refuse_repeat(key, self._rows)
        self._rows[key] = row
        self._save_journal()

    def figure(self, fig: "Figure", name: str, *, dataset: str | Iterable[str]) -> None:
        """Stamp a figure with the names of its data, save it as PNG and PDF, show and close it."""
        from IPython.display import Image, display
        from matplotlib import pyplot

        given = [dataset] if isinstance(dataset, str) else dataset
        names = list(dict.fromkeys(checked_text("dataset", each) for each in given))
        if not names:
            raise CompendiumError(f"The figure {name!r} must name its data set.")
        self._claim_public(names)
        if self.study and any(each.meta.get("simulated") for each in self._own):
            names = [f"{each} (simulated)" if each == self.study else each for each in names]
        png = stamped_png(fig, names)
        pyplot.close(fig)
        self._save_file(name, ".png", png)
        if self._folder is not None:
            self._save_file(name, ".pdf", stamped_pdf(fig, names))
        display(Image(png, format="png", alt=f"{name} (data: {', '.join(names)})"))

    def table(self, frame: _Table, name: str) -> _Table:
        """Save a table as CSV and LaTeX and return it, so that it shows at the end of a cell."""
        numbered = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
        text = frame.to_csv(index=not numbered, float_format=format_number, lineterminator="\n")
        self._save_file(name, ".csv", text.encode("utf-8"))
        levels = frame.columns.nlevels if frame.ndim == 2 else 1
        data = f"study {self.study}" if self.study else f"data mode {self.data}"
        origin = f"{self.notebook}: {self.profile} profile, {data}, seed {self.seed}"
        latex = latex_table(text, header_rows=levels, comment=origin)
        self._save_file(name, ".tex", latex.encode("utf-8"))
        return frame

    def say(self, markdown: str) -> None:
        """Show a sentence whose numbers were computed."""
        from IPython.display import Markdown, display

        display(Markdown(markdown))

    def note(self, **settings: object) -> None:
        """Put resolved settings, and any seeded cap on the data, in the run record."""
        self._notes.update({name: plain(value) for name, value in settings.items()})
        self._save_journal()

    def _claim(self, name: str) -> None:
        """Record the hash of a public set, or refuse if this run cannot have read it."""
        if name in self._hashes:
            return
        if self.study:
            raise CompendiumError(f"This run does not use {name}: it is on the study {self.study}.")
        if not (stored := usable_sets([name], self.data)):
            reason = "it is on simulated data" if self.data == "simulated" else "it is not on disk"
            raise CompendiumError(
                f"This run does not use {name}: {reason}. Ask run.uses({name!r}) first."
            )
        self._hashes |= {each: datasets.fingerprint(each) for each in stored}
        self._save_journal()

    def _claim_public(self, names: Iterable[str]) -> None:
        for name in names:
            if name in KNOWN_SETS:
                self._claim(name)

    def _save_file(self, name: str, suffix: str, content: bytes) -> None:
        if not FILE_STEM.fullmatch(name):
            raise CompendiumError(f"Name a file with letters, digits, _ and -, not {name!r}.")
        _refuse_repeat(name + suffix, self._files)
        self._files[name + suffix] = None
        if self._folder is not None:
            write_whole(self._folder / (name + suffix), content)
        self._save_journal()

    def _save_journal(self) -> None:
        if self._folder is None:
            return
        Journal(
            settings={"data": self.data, "profile": self.profile, "seed": self.seed},
            paper=self.paper,
            rows=list(self._rows.values()),
            files=list(self._files),
            notes=self._notes,
            data_hashes=dict(sorted(self._hashes.items())),
        ).write(self._folder)


def _refuse_repeat(name: str, used: Mapping[str, object]) -> None:
    if name in used and os.environ.get(UNATTENDED_VARIABLE):
        raise CompendiumError(f"{name} is handed in twice, and the second would hide the first.")
