"""The table of labelled steps that a length model learns from."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from pdrlib.features import gait_features
from pdrlib.recording import Recording
from pdrlib.steps import body_motion, detect_steps_cadence

__all__ = ["CARRY_OF", "step_table"]

CARRY_OF = {
    **dict.fromkeys(("waist", "pelvis", "lower_back", "torso", "neck_pouch"), "waist"),
    **dict.fromkeys(("hand", "calling"), "hand"),
    **dict.fromkeys(("swinging", "left_arm", "right_arm"), "swinging"),
    **dict.fromkeys(("pocket", "back_pocket", "thigh", "left_leg", "right_leg"), "pocket"),
    "bag": "bag",
    "arm": "arm",
}
"""The way of carrying that each placement counts as. The arm units of dsads are at the wrist."""
_ON_TREADMILLS = ("dsads", "sle_treadmill")


def step_table(recordings: Iterable[Recording], *, n_jobs: int | None = None) -> pd.DataFrame:
    """``gait_features`` of every step that ``detect_steps_cadence`` finds, with labels to learn.

    The labels are ``dataset``; ``subject`` (the set's name where it names nobody); ``walk``;
    ``placement``; ``has_gravity``; ``carry``; ``context`` (``"running"`` if the walk has any, else
    ``"walking"``); ``treadmill``; ``true_scale`` (False where lengths are known only up to a
    factor); and ``length_m``, the walk's distance shared equally among its steps, or NaN. A walk
    with no steps has no rows.
    """
    tables = Parallel(n_jobs=n_jobs)(delayed(_steps)(recording) for recording in recordings)
    if not tables:
        raise ValueError("There are no recordings.")
    return pd.concat(tables).reset_index()


def _steps(recording: Recording) -> pd.DataFrame:
    motion = body_motion(recording)
    table = gait_features(recording, detect_steps_cadence(recording, motion=motion), motion=motion)
    runs = any(segment.label == "running" for segment in recording.truth.contexts)
    return table.assign(
        dataset=recording.dataset,
        subject=recording.subject or recording.dataset,
        walk=f"{recording.dataset}/{recording.name}",
        placement=recording.placement,
        has_gravity=recording.has_gravity,
        carry=CARRY_OF.get(recording.placement, ""),
        context="running" if runs else "walking",
        treadmill=recording.dataset in _ON_TREADMILLS,
        true_scale=recording.dataset != "sle_treadmill",
        length_m=(recording.truth.distance_m or np.nan) / max(len(table), 1),
    )
