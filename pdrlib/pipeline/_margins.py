"""How far off the distance of level walking may be, from the errors on held-out people."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import stdtrit
from sklearn.base import clone

from pdrlib._support._types import Columns, FloatArray
from pdrlib.length import (
    PendulumStepLength,
    conformal_margin,
    personal_factor,
    resembles_calibration,
)
from pdrlib.pipeline._placements import PLACEMENT_OF, TAPE_MEASURED, likeliest_placement

SHORT_CALIBRATION_M = 14.0
"""Calibration was tried on no walk shorter than this."""

LONG_CALIBRATION_M = 25.0

# No public set has both a GPS and a measured path, so this is stated, not learned.
_GPS_MARGIN = 0.08
_FOLDS = 5
_MOST_CALIBRATION_WALKS = 3
_LEAST_WALKS = 9  # the fewest that have a 90% conformal quantile


@dataclass(frozen=True, kw_only=True)
class Margins:
    """Half the width of the 90% interval, as a share of the distance.

    Attributes:
        carried: For a new person with the phone in the hand, a pocket or a bag.
        worn: The same at the waist or on the arm.
        laboratory: For what a new phone and setting add; it joins either of those in quadrature.
        calibrated_once: After about 15 m of calibration in this placement, near this cadence.
        calibrated: The same after 25 m or more.
        calibrated_otherwise: After calibration in another placement or at another cadence.
    """

    carried: float
    worn: float
    laboratory: float
    calibrated_once: float
    calibrated: float
    calibrated_otherwise: float

    def uncalibrated(self, placement: str) -> float:
        """The margin for a stranger."""
        person = self.carried if placement in TAPE_MEASURED else self.worn
        return float(np.hypot(person, self.laboratory))

    def after(self, walks: Columns, cadence_hz: FloatArray, placement: str) -> FloatArray:
        """The margin of a step at each cadence, given the calibration ``walks``."""
        walked_m = np.asarray(walks["distance_m"])
        own_m = walked_m[np.asarray(walks["placement"]) == placement].sum()
        near = self.calibrated if own_m >= LONG_CALIBRATION_M else self.calibrated_once
        alike = resembles_calibration(walks, cadence_hz, placement)
        # One step miscounted is a larger share of a shorter walk.
        shortness = max(1.0, SHORT_CALIBRATION_M / walked_m.max())
        margin = np.where(alike, near, self.calibrated_otherwise) * shortness
        return (
            np.hypot(margin, _GPS_MARGIN)
            if "by_gps" in walks and np.any(walks["by_gps"])
            else margin
        )


def held_out_walks(
    model: PendulumStepLength, steps: pd.DataFrame, *, by: str = "subject"
) -> pd.DataFrame:
    """Each measured walk in a ``step_table``, as estimated by a refit that has not seen it.

    With ``by="subject"`` people are dealt in turn into five folds. With ``by="dataset"`` each set
    is held out whole, along with its people's walks in other sets. Heights are not used.

    Returns:
        A row a walk: its labels, ``distance_m``, ``estimated_m``, ``cadence_hz`` and the
        recognised ``placement``.
    """
    if by not in ("subject", "dataset"):
        raise ValueError(f"by must be 'subject' or 'dataset', not {by!r}.")
    measured = steps["length_m"].notna()
    groups = np.unique(steps.loc[measured, by])
    if len(groups) < 2:
        raise ValueError(f"Holding out by {by} takes two or more, but there is {list(groups)}.")
    n_folds = len(groups) if by == "dataset" else min(_FOLDS, len(groups))
    walks = []
    for fold in range(n_folds):
        test = steps[measured & steps[by].isin(groups[fold::n_folds])].assign(height_m=np.nan)
        train = steps[~steps["subject"].isin(test["subject"].unique())]
        walks.append(_walks(clone(model).fit(train, train["length_m"]), test))
    return pd.concat(walks)


def fit_margins(model: PendulumStepLength, steps: pd.DataFrame) -> Margins:
    """Conformal margins for ``model`` from the level walks of a ``step_table``.

    Where the walks cannot tell (one data set, nothing worn, no short walks to calibrate on),
    ``laboratory`` is zero and any other margin is that of an uncalibrated walk.
    """
    walks = held_out_walks(model, steps[steps["context"] == "walking"])
    loose = ~walks["true_scale"]
    ratio = (walks["estimated_m"] / walks["distance_m"]).groupby(walks["dataset"])
    walks.loc[loose, "distance_m"] *= ratio.transform("median")[loose]

    on_paths = walks["carry"].map(PLACEMENT_OF).isin(TAPE_MEASURED)
    anywhere = _margin(walks)
    carried = _margin(walks[on_paths & ~walks["treadmill"]], otherwise=anywhere)
    tries = calibration_tries(walks[~walks["treadmill"]])
    alike, long = tries["alike"], tries["calibration_m"] >= LONG_CALIBRATION_M
    once = _margin(tries[alike & ~long], otherwise=carried)
    return Margins(
        carried=carried,
        worn=max(carried, _margin(walks[~on_paths], otherwise=anywhere)),
        laboratory=_laboratory_margin(model, steps[steps["context"] == "walking"]),
        calibrated_once=once,
        calibrated=_margin(tries[alike & long], otherwise=once),
        calibrated_otherwise=_margin(tries[~alike], otherwise=carried),
    )


def _walks(model: PendulumStepLength, steps: pd.DataFrame) -> pd.DataFrame:
    labels = ("dataset", "subject", "carry", "true_scale", "treadmill", "has_gravity")
    walks = (
        steps.assign(estimated_m=model.predict(steps))
        .groupby("walk")
        .agg(
            **{name: (name, "first") for name in labels},
            distance_m=("length_m", "sum"),
            estimated_m=("estimated_m", "sum"),
            cadence_hz=("cadence_hz", "median"),
        )
    )
    proba = model.carry_proba(steps).groupby(steps["walk"]).mean()
    return walks.assign(placement=likeliest_placement(proba))


def _margin(walks: pd.DataFrame, *, otherwise: float | None = None) -> float:
    if otherwise is not None and len(walks) < _LEAST_WALKS:
        return otherwise
    return conformal_margin(walks["estimated_m"], walks["distance_m"], people=walks["subject"])


def _laboratory_margin(model: PendulumStepLength, steps: pd.DataFrame) -> float:
    """From the typical error on each whole set that was held out.

    The sets are too few to rank, so their errors are taken to be normal with an unknown spread.
    """
    scaled = steps[steps["true_scale"] & steps["length_m"].notna()]
    if scaled["dataset"].nunique() < 2:
        return 0.0
    walks = held_out_walks(model, steps, by="dataset").query("true_scale")
    bias = (walks["distance_m"] / walks["estimated_m"] - 1).groupby(walks["dataset"]).median()
    return float(stdtrit(len(bias), 0.95) * np.sqrt((bias**2).mean()))


def calibration_tries(walks: pd.DataFrame) -> pd.DataFrame:
    """Each person's long ``held_out_walks``, corrected by one, two or three of their short ones.

    The short walks of a try share a placement. A row is a long walk in one try, with its
    ``estimated_m`` corrected, and ``calibration_m``, ``same_carry`` and ``alike`` (whether it
    ``resembles_calibration``) added.
    """
    table = {name: walks[name].to_numpy() for name in walks}
    is_short = walks["distance_m"].between(SHORT_CALIBRATION_M, LONG_CALIBRATION_M).to_numpy()
    is_long = (walks["distance_m"] > LONG_CALIBRATION_M).to_numpy()
    person = walks.groupby(["subject", "has_gravity"]).ngroup().to_numpy()
    rows = []
    for (who, carry), shorts in pd.Series(range(len(walks))).groupby([person, table["carry"]]):
        sizes = range(1, _MOST_CALIBRATION_WALKS + 1)
        for chosen in (c for n in sizes for c in combinations(shorts[is_short[shorts]], n)):
            used = {name: column[list(chosen)] for name, column in table.items()}
            for row in np.flatnonzero(is_long & (person == who)):
                gait = table["cadence_hz"][row], table["placement"][row]
                estimated_m = table["estimated_m"][row] * personal_factor(used, *gait)[0]
                alike = resembles_calibration(used, *gait)[0]
                rows.append((row, estimated_m, used["distance_m"].sum(), carry, alike))
    tries = pd.DataFrame(rows, columns=["row", "estimated_m", "calibration_m", "with", "alike"])
    scored = walks.iloc[tries["row"].to_numpy(dtype=int)].reset_index()
    return scored.assign(
        **tries[["estimated_m", "calibration_m"]].astype(float),
        same_carry=scored["carry"].to_numpy() == tries["with"].to_numpy(),
        alike=tries["alike"].astype(bool),
    )
