"""The settings that the stacked classifier and the stacked regressor share."""

from typing import Any


def boosting(n_trees: int, seed: int) -> dict[str, Any]:
    """Settings that LightGBM and XGBoost both take. One thread makes a fit repeatable."""
    if n_trees < 1:
        raise ValueError(f"n_trees must be 1 or more, not {n_trees}.")
    return {
        "n_estimators": n_trees,
        # Fewer trees take longer strides, so that a small ensemble is coarse but not unfinished.
        "learning_rate": min(0.5, 10 / n_trees),
        "colsample_bytree": 0.3,
        "max_bin": 31,
        "n_jobs": 1,
        "random_state": seed,
    }
