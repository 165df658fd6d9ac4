"""The placements that a user can name, and the ways of carrying that each covers."""

import pandas as pd

CARRIES = {
    "waist": ("waist",),
    "hand": ("hand", "swinging"),
    "pocket": ("pocket",),
    "bag": ("bag",),
    "arm": ("arm",),
}
CARRY_OF = {
    **dict.fromkeys(("waist", "pelvis", "lower_back", "torso", "neck_pouch"), "waist"),
    **dict.fromkeys(("hand", "calling"), "hand"),
    **dict.fromkeys(("swinging", "left_arm", "right_arm"), "swinging"),
    **dict.fromkeys(("pocket", "back_pocket", "thigh", "left_leg", "right_leg"), "pocket"),
    "bag": "bag",
    "arm": "arm",
}
"""The way of carrying that each placement counts as. The arm units of dsads are at the wrist."""
PLACEMENTS = (*CARRIES, "foot")
PLACEMENT_OF = {carry: placement for placement, carries in CARRIES.items() for carry in carries}
TAPE_MEASURED = ("hand", "pocket", "bag")
"""Those for which people have walked measured paths. The rest are known from treadmills."""


def likeliest_placement(carry_proba: pd.DataFrame) -> pd.Series:
    """For each row, the placement whose ways of carrying have the most probability between them."""
    return carry_proba.T.groupby(PLACEMENT_OF).sum().idxmax()
