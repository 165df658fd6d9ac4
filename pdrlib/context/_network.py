"""A few small neural networks, averaged, whose fitted state is plain arrays."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from pdrlib._support._inputs import encoded_classes
from pdrlib._support._types import FloatArray

_MOST_DEVIATIONS = 4.0
_BATCH = 200


class SmallNetworkClassifier(ClassifierMixin, BaseEstimator):
    """The mean probabilities of several networks with one hidden layer each.

    Features are standardised and held within four deviations, so one wild feature cannot decide.
    A missing value (NaN) counts as the mean. Each network is trained on rows drawn with every class
    equally likely, so the probabilities assume equal priors. Prediction needs only NumPy.

    Args:
        hidden: Units in each network's hidden layer.
        members: Networks.
        alpha: Weight of the L2 penalty, as in ``MLPClassifier``.
        updates: Gradient steps for each network, of 200 rows each, whatever the size of the data.
        dropout: Share of the drawn values that are blanked, so that no feature is relied on.
        random_state: Seed.

    Attributes:
        mean_, scale_: For each feature.
        hidden_weights_, hidden_biases_, output_weights_, output_biases_: The first axis is members.
    """

    def __init__(
        self,
        *,
        hidden: int = 64,
        members: int = 3,
        alpha: float = 0.1,
        updates: int = 400,
        dropout: float = 0.2,
        random_state: int | None = 0,
    ) -> None:
        self.hidden = hidden
        self.members = members
        self.alpha = alpha
        self.updates = updates
        self.dropout = dropout
        self.random_state = random_state

    def __sklearn_tags__(self):  # type: ignore[no-untyped-def]
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Train each network on a draw of its own."""
        if min(self.hidden, self.members, self.updates) < 1 or not 0 <= self.dropout < 1:
            raise ValueError(
                "hidden, members and updates must be 1 or more, and dropout in [0, 1)."
            )
        values, labels = validate_data(self, X, y, dtype=float, ensure_all_finite="allow-nan")
        self.classes_, codes = encoded_classes(labels)
        known = np.ma.masked_invalid(values)
        self.mean_, spread = known.mean(axis=0).filled(0), known.std(axis=0).filled(0)
        self.scale_ = np.where(spread > 1e-9, spread, 1.0)
        inputs, rng = self._inputs(values).astype(np.float32), check_random_state(self.random_state)
        chances = 1 / (len(self.classes_) * np.bincount(codes)[codes])
        layers = zip(
            *(self._train(inputs, codes, chances, rng) for _ in range(self.members)), strict=True
        )
        self.hidden_weights_, self.output_weights_, self.hidden_biases_, self.output_biases_ = map(
            np.stack, layers
        )
        return self

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """Probability of each of ``classes_``, a row a sample."""
        check_is_fitted(self)
        values = validate_data(self, X, dtype=float, ensure_all_finite="allow-nan", reset=False)
        hidden = self._inputs(values) @ self.hidden_weights_
        hidden += self.hidden_biases_[:, None]  # in place: ten hours of windows fill 280 MB
        np.maximum(hidden, 0, out=hidden)
        scores = hidden @ self.output_weights_ + self.output_biases_[:, None]
        return softmax(scores, axis=-1).mean(axis=0)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The most probable class."""
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _inputs(self, values: FloatArray) -> FloatArray:
        deviations = np.nan_to_num((values - self.mean_) / self.scale_)
        return deviations.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)

    def _train(
        self, inputs: np.ndarray, codes: np.ndarray, chances: FloatArray, rng: np.random.RandomState
    ) -> list[np.ndarray]:
        from sklearn.neural_network import MLPClassifier  # slow, and only a fit needs it

        network = MLPClassifier(
            (self.hidden,), alpha=self.alpha, batch_size=_BATCH, learning_rate_init=0.002,
            shuffle=False, random_state=rng.randint(2**31 - 1),
        )  # fmt: skip
        draws = np.random.default_rng(rng.randint(2**31 - 1))
        for done in range(0, self.updates, 100):
            rows = draws.choice(len(inputs), min(100, self.updates - done) * _BATCH, p=chances)
            kept = draws.random((len(rows), inputs.shape[1]), dtype=np.float32) >= self.dropout
            batch = inputs[rows] * kept / np.float32(1 - self.dropout)
            network.partial_fit(batch, codes[rows], classes=np.arange(len(self.classes_)))
        (first, last), (first_bias, last_bias) = network.coefs_, network.intercepts_
        if last.shape[1] == 1:  # two classes share one logistic output
            last, last_bias = np.pad(last, ((0, 0), (1, 0))), np.pad(last_bias, (1, 0))
        return [first, last, first_bias, last_bias]
