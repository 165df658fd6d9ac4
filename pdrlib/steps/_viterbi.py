"""The best sequence of states, when changing state has a price."""

import numpy as np

from pdrlib._support._types import BoolArray, FloatArray, IntArray


def best_path(scores: FloatArray, costs: FloatArray) -> IntArray:
    """Viterbi: the column for each row that gives the most score less the cost of changing."""
    came_from = np.empty(scores.shape, dtype=np.intp)
    total, states = np.zeros(scores.shape[1]), np.arange(scores.shape[1])
    for row, score in enumerate(scores):
        options = total - costs
        came_from[row] = best = options.argmax(axis=1)
        total = options[states, best] + score
    path = np.full(len(scores), total.argmax())
    for row in range(len(scores) - 1, 0, -1):
        path[row - 1] = came_from[row, path[row]]
    return path


def best_runs(gains: FloatArray, cost: float) -> BoolArray:
    """The same for two states, of which the first scores zero: True where ``gains`` are taken."""
    lead, leads = 0.0, []
    for gain in gains.tolist():
        lead = gain + (cost if lead > cost else -cost if lead < -cost else lead)
        leads.append(lead)
    taken, path = lead > 0, []
    for lead in reversed(leads):
        taken = lead > (-cost if taken else cost)
        path.append(taken)
    return np.array(path[::-1], dtype=bool)
