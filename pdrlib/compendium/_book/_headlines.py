"""The main paper's four outputs, as notebooks 04, 06 and 07 saved them, each with its reading."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from pdrlib.compendium._published import published
from pdrlib.compendium._results import _digits
from pdrlib.compendium._results._record import SIMULATED_STUDY, Record
from pdrlib.compendium._results._table import Row
from pdrlib.recording import SIMULATED

_PAPER = "martinelli2018"
# The protocols that keep the tested walk out of the fitting, the strictest first.
_HELD_OUT = {
    "by_subject": "on new people",
    "by_trial": "on new trials",
    "uncalibrated": "with no personal calibration",
}


@dataclass(frozen=True)
class Headline:
    """One output of one run. ``picture`` is a path in the run's folder."""

    reading: str
    datasets: list[str]
    picture: str = ""
    table: list[list[str]] = field(default_factory=list)
    simulated: bool = False


class _Results:
    def __init__(self, record: Record, rows: list[Row]) -> None:
        self.record = record
        self.rows = {row["key"]: row for row in rows}

    def parts(self, pattern: str) -> list[str]:
        """What stands for the ``*`` in the keys that match, with the simulator last."""
        regex = re.escape(pattern).replace(r"\*", "([^.]+)")
        found = [match[1] for key in self.rows if (match := re.fullmatch(regex, key))]
        return sorted(found, key=lambda part: part == SIMULATED)

    def held_out(self, pattern: str) -> str:
        return _first(each for each in _HELD_OUT if each in self.parts(pattern))

    def value(self, key: str) -> str:
        return _digits.value(self.rows[key])

    def with_interval(self, key: str) -> str:
        ends = _digits.interval(self.rows[key])
        return self.value(key) + (f" ({ends})" if ends else "")

    def effect(self, key: str) -> str:
        """What a paired change of the %RMSE shows."""
        low, high = (float(self.rows[key][end] or "nan") for end in ("ci_low", "ci_high"))
        return "helps" if high < 0 else "hurts" if low > 0 else "makes no clear difference"

    def on(self, data: str) -> str:
        return "on simulated walks" if data == SIMULATED else f"on {self.record.label(data)}"

    def picture(self, stem: str) -> str:
        return _first(file for file in self.record.files if file.endswith(f"/{stem}.png"))


def _first(found: Iterable[str]) -> str:
    for each in found:
        return each
    raise LookupError


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _confusion(run: _Results) -> Headline:
    # The notebook draws the paper's matrix beside that of its first data set.
    data = _first(re.findall(r"/table3_(.+)\.png", "\n".join(run.record.files)))
    stem = f"context.rvm.{data}"
    protocol = run.held_out(f"{stem}.*.accuracy_pct")
    claim = published(_PAPER, "text").loc["accuracy_pct", "value"]
    reading = (
        f"The paper reports an accuracy of {claim:g}% with shuffled folds; {run.on(data)} we get "
        f"{run.value(f'{stem}.shuffled.accuracy_pct')}% in the same way, and "
        f"{run.value(f'{stem}.{protocol}.accuracy_pct')}% {_HELD_OUT[protocol]}."
    )
    real = [each for each in run.parts("context.rvm.*.shuffled.accuracy_pct") if each != SIMULATED]
    if len(real) > 1:
        scores = [float(run.rows[f"context.rvm.{x}.shuffled.accuracy_pct"]["value"]) for x in real]
        reading += (
            f" Over all {len(real)} real data sets, shuffled folds give "
            f"{min(scores):.1f} to {max(scores):.1f}%."
        )
    return Headline(reading, [data], run.picture(f"table3_{data}"))


def _rmse(run: _Results) -> Headline:
    sets = _courses(run)
    table, effects = [], dict[str, list[str]]()
    for data in sets:
        pattern = f"course.hc.{data}.*.rmse_pct"
        strict = run.held_out(pattern)
        for protocol in (each for each in ("same_path", strict) if each in run.parts(pattern)):
            keys = [f"course.{m}.{data}.{protocol}.rmse_pct" for m in ("hc", "wc", "wc_minus_hc")]
            numbers = [run.value(keys[0]), run.value(keys[1]), run.with_interval(keys[2])]
            table.append([run.record.label(data), protocol.replace("_", " "), *numbers])
        effect = run.effect(f"course.wc_minus_hc.{data}.{strict}.rmse_pct")
        effects.setdefault(effect, []).append(run.on(data))
    hc, wc = published_rmse()
    found = "; it ".join(f"{effect} {_listed(where)}" for effect, where in effects.items())
    reading = (
        f"In the paper, weighting lowers the %RMSE from {hc:g} to {wc:g}; "
        f"with the tested walk held out, it {found}."
    )
    protocol = run.held_out(f"course.hc.{sets[0]}.*.rmse_pct")
    keys = [f"course.{m}.{sets[0]}.{protocol}.rmse_pct" for m in ("walking_only", "hc")]
    if keys[0] in run.rows:
        reading += (
            f" With no contexts at all, the %RMSE {run.on(sets[0])} is {run.value(keys[0])}, "
            f"against {run.value(keys[1])} with HC."
        )
    return Headline(reading, sets, table=table)


def _sweep(run: _Results) -> Headline:
    sets = run.parts("threshold.best.*.threshold")
    pool = "all" if "all" in sets else sets[0]
    where = "averaged over the real data sets" if pool == "all" else run.on(pool)
    hc, wc = published_rmse()
    claim = published(_PAPER, "text").loc["threshold", "value"]
    key = f"threshold.fixed_minus_hc.{pool}.rmse_pct"
    reading = (
        f"The paper's best threshold is {claim:g}, where the %RMSE changes by {wc - hc:.1f} "
        f"points; {where}, a threshold of {run.record.parameters['threshold']} changes it by "
        f"{run.with_interval(key)}, so weighting {run.effect(key)}."
    )
    return Headline(reading, sets, run.picture("fig14_threshold_sweep"))


def _distances(run: _Results) -> Headline:
    sets = _courses(run)
    protocol = run.held_out(f"course.hc.{sets[0]}.*.bias_pct")
    hc, wc = (run.value(f"course.{m}.{sets[0]}.{protocol}.bias_pct") for m in ("hc", "wc"))
    claims = published(_PAPER, "table5").mean()
    reading = (
        f"In the paper, the mean error is {claims['hc']:.1f}% with HC and {claims['wc']:.1f}% "
        f"with WC; {run.on(sets[0])}, {_HELD_OUT[protocol]}, it is {hc}% and {wc}%."
    )
    return Headline(reading, sets, run.picture("fig13_distances"))


def _courses(run: _Results) -> list[str]:
    found = [data for each in _HELD_OUT for data in run.parts(f"course.hc.*.{each}.rmse_pct")]
    if not found:
        raise LookupError
    return sorted(dict.fromkeys(found), key=lambda data: data == SIMULATED)


OUTPUTS: dict[str, tuple[str, Callable[[_Results], Headline]]] = {
    "confusion": ("04_context", _confusion),
    "rmse": ("06_distance", _rmse),
    "sweep": ("07_threshold", _sweep),
    "distances": ("06_distance", _distances),
}


def published_rmse() -> tuple[float, float]:
    """The paper's %RMSE with HC and with WC."""
    claims = published(_PAPER, "table4").loc["all"]
    return claims["hc"], claims["wc"]


def headlines(records: Mapping[str, Record], rows: Mapping[str, list[Row]]) -> dict[str, Headline]:
    """Those of the ``OUTPUTS`` that this run has."""
    found = {}
    for output, (notebook, make) in OUTPUTS.items():
        try:
            record = records[notebook]
            headline = make(_Results(record, rows[notebook]))
        except LookupError:  # Not run, failed, or on a study that cannot give this output.
            continue
        simulated = headline.datasets == [SIMULATED] or bool(record.notes.get(SIMULATED_STUDY))
        found[output] = replace(headline, simulated=simulated)
    return found
