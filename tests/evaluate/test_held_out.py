import numpy as np
import pandas as pd
from sklearn.dummy import DummyClassifier

from pdrlib import Recording
from pdrlib.evaluate import held_out_probabilities


def test_each_walk_is_judged_by_the_other_peoples_windows_alone():
    walking = {"a": 1, "b": 2, "c": 3}  # of each person's four windows; the others are running
    rows = [(p, "walking" if i < n else "running") for p, n in walking.items() for i in range(4)]
    index = pd.MultiIndex.from_tuples(rows, names=["subject", "context"])
    windows = pd.DataFrame({"shared": 0.0, "absent_from_walks": 0.0}, index)
    walks = [Recording(np.ones((4, 3)), 1.0, subject=person) for person in "cabc"]

    def extract(walk):
        return pd.DataFrame({"shared": [0.0, 0.0]}, index=[0.0, 1.0])

    tables = held_out_probabilities(DummyClassifier(), windows, walks, extract)
    assert [table.loc[1.0, "walking"] for table in tables] == [3 / 8, 5 / 8, 4 / 8, 3 / 8]
