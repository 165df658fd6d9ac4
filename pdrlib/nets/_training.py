"""One training loop, behind scikit-learn's ``fit`` and ``predict``."""

import math
import multiprocessing
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import torch
from numpy.typing import ArrayLike, NDArray
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import check_is_fitted, validate_data
from torch import Tensor, nn
from torch.optim.swa_utils import update_bn
from tqdm import tqdm

from pdrlib._support._checks import check_whole
from pdrlib._support._inputs import encoded_classes
from pdrlib._support._types import BoolArray, FloatArray, IntArray
from pdrlib.nets._accelerator import choose_device, repeatable

Rows = tuple[Tensor, Tensor]
Loss = Callable[[nn.Module, Tensor, Tensor], Tensor]

_SCORING_BATCH = 512
_LAYOUTS = {2: "(rows, features)", 3: "(rows, samples, channels)"}


@dataclass(kw_only=True, eq=False, repr=False)
class _Network(BaseEstimator, ABC):
    """What classifiers and regressors share; ``NetworkRegressor`` describes the settings."""

    epochs: int = 50
    batch_size: int = 64
    learning_rate: float = 1e-3
    patience: int = 8
    validation_share: float = 0.15
    seed: int = 0
    device: str = "auto"
    threads: int = 1
    progress: bool = True

    _input_ndim: ClassVar[int] = 2

    @abstractmethod
    def _build(self, shape: tuple[int, ...], n_outputs: int) -> nn.Module:
        """A new module that takes ``(batch, *shape)`` to ``(batch, n_outputs)``."""

    @abstractmethod
    def _loss(self, module: nn.Module, inputs: Tensor, targets: Tensor) -> Tensor:
        """The mean loss of a batch."""

    def _optimizer(self, parameters: list[nn.Parameter]) -> torch.optim.Optimizer:
        return torch.optim.Adam(parameters, lr=self.learning_rate, fused=True)

    def _learn(self, module: nn.Module, train: Rows, validation: Rows | None) -> pd.DataFrame:
        """Train the module and give its history. A network with stages descends once for each."""
        return self._descend(module, self._loss, train, validation)

    def _fit(
        self, X: NDArray, targets: Tensor, classes: IntArray, groups: ArrayLike | None
    ) -> Self:
        self._check_settings()
        device = choose_device(self.device)
        held = validation_rows(classes, groups, share=self.validation_share, seed=self.seed)
        self.validation_rows_ = np.flatnonzero(held)
        self.shape_ = X.shape[1:]
        self.scaler_ = StandardScaler().fit(X[~held].reshape(-1, X.shape[-1]))
        inputs = self._standardised(X)
        train, validation = (
            (inputs[rows].to(device), targets[rows].to(device))
            for rows in map(torch.from_numpy, (~held, held))
        )
        with repeatable(device, seed=self.seed, threads=self.threads):
            module = self._build(self.shape_, int(classes.max()) + 1).to(device)
            self.history_ = self._learn(module, train, validation if held.any() else None)
        losses = self.history_["validation_loss"]
        self.best_epoch_ = int(losses.idxmin() if held.any() else losses.index[-1])
        module.zero_grad()
        self.module_ = module.cpu().eval()
        return self

    def _descend(
        self, module: nn.Module, loss: Loss, train: Rows, validation: Rows | None
    ) -> pd.DataFrame:
        """Minimise a loss, and leave the module as it was after its best epoch."""
        optimizer = self._optimizer([p for p in module.parameters() if p.requires_grad])
        # Batches of even size, as batch normalisation cannot learn from a last one of one row.
        batches = max(1, round(len(train[0]) / self.batch_size))
        decay = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, self.epochs * batches)
        history: dict[int, tuple[float, float]] = {}
        best_loss, best_epoch, best_state = math.inf, 0, None
        with self._progress_bar() as bar:
            for epoch in range(1, self.epochs + 1):
                train_loss = _train_epoch(module, loss, train, batches, decay)
                if not math.isfinite(train_loss):
                    raise ValueError(
                        f"Training diverged in epoch {epoch}: "
                        f"try a learning_rate below {self.learning_rate:g}."
                    )
                checked = math.nan if validation is None else _mean_loss(module, loss, validation)
                history[epoch] = train_loss, checked
                bar.set_postfix(train=train_loss, validation=checked, refresh=False)
                bar.update()
                if checked < best_loss:
                    best_loss, best_epoch = checked, epoch
                    best_state = {name: t.clone() for name, t in module.state_dict().items()}
                elif validation is not None and epoch - best_epoch >= self.patience:
                    break
        if best_state is not None:
            module.load_state_dict(best_state)
        columns = ["train_loss", "validation_loss"]
        return pd.DataFrame.from_dict(history, orient="index", columns=columns).rename_axis("epoch")

    def _progress_bar(self) -> tqdm:
        # The bars of parallel workers would write over each other.
        if not self.progress or multiprocessing.parent_process() is not None:
            return tqdm(disable=True)
        return tqdm(total=self.epochs, desc=type(self).__name__, unit="epoch", leave=False)

    def _outputs(self, X: ArrayLike) -> FloatArray:
        check_is_fitted(self, "module_")
        rows = validate_data(self, X, reset=False, **self._array_rules())
        if rows.shape[1:] != self.shape_:
            raise ValueError(f"Rows have shape {rows.shape[1:]}, but had {self.shape_} in fit.")
        device = choose_device(self.device)
        with repeatable(device, seed=self.seed, threads=self.threads), torch.no_grad():
            self.module_.to(device)
            batches = self._standardised(rows).split(_SCORING_BATCH)
            outputs = torch.cat([self.module_(batch.to(device)).cpu() for batch in batches])
            self.module_.cpu()
        return outputs.numpy().astype(float)

    def _standardised(self, X: NDArray) -> Tensor:
        values = (X - self.scaler_.mean_) / self.scaler_.scale_
        return torch.from_numpy(np.ascontiguousarray(values, dtype=np.float32))

    def _array_rules(self) -> dict[str, Any]:
        return {"allow_nd": self._input_ndim > 2, "dtype": [np.float64, np.float32]}

    def _checked(self, X: ArrayLike, y: ArrayLike) -> tuple[NDArray, NDArray]:
        rows, labels = validate_data(self, X, y, ensure_min_samples=2, **self._array_rules())
        if rows.ndim != self._input_ndim:
            raise ValueError(f"X must have shape {_LAYOUTS[self._input_ndim]}, not {rows.shape}.")
        return rows, labels

    def _check_settings(self) -> None:
        self._check_counts("epochs", "batch_size", "patience", "threads")
        self._check_counts("seed", least=0)
        if not self.learning_rate > 0:
            raise ValueError(f"learning_rate must be above 0, not {self.learning_rate}.")
        if not 0 <= self.validation_share < 1:
            raise ValueError(
                f"validation_share must be at least 0 and below 1, not {self.validation_share}."
            )

    def _check_counts(self, *names: str, least: int = 1) -> None:
        for name in names:
            check_whole(name, getattr(self, name), least)


def _train_epoch(
    module: nn.Module,
    loss: Loss,
    rows: Rows,
    batches: int,
    decay: torch.optim.lr_scheduler.LRScheduler,
) -> float:
    inputs, targets = rows
    module.train()
    total = torch.zeros((), device=inputs.device)
    for batch in torch.randperm(len(inputs)).to(inputs.device).tensor_split(batches):
        decay.optimizer.zero_grad()
        value = loss(module, inputs[batch], targets[batch])
        value.backward()
        decay.optimizer.step()
        decay.step()
        total += value.detach() * len(batch)
    # Batch normalisation's running averages trail the weights, badly so in a short training.
    update_bn([inputs[:: math.ceil(len(inputs) / _SCORING_BATCH)]], module)
    return total.item() / len(inputs)


@torch.no_grad()
def _mean_loss(module: nn.Module, loss: Loss, rows: Rows) -> float:
    module.eval()
    batches = zip(*(part.split(_SCORING_BATCH) for part in rows), strict=True)
    return sum(loss(module, x, y).item() * len(x) for x, y in batches) / len(rows[0])


@dataclass(kw_only=True, eq=False, repr=False)
class NetworkRegressor(RegressorMixin, _Network):
    """Base of the networks that give one number a row, trained on the squared error.

    A subclass is a dataclass whose fields are its settings, with a ``_build`` method. Inputs (each
    entry of the last axis) and targets are standardised on the training side.

    Args:
        epochs: The most passes over the data. The learning rate falls to zero along a cosine.
        batch_size: Rows in a batch, roughly: an epoch is cut into equal batches.
        learning_rate: The rate at the start.
        patience: Stop after this many epochs without a lower validation loss.
        validation_share: Share of the groups, or rows, kept aside to choose the best epoch.
            With 0, every row is trained on and the last epoch is kept.
        seed: Fixes the first weights, the batches, dropout and the validation rows.
        device: ``"auto"`` takes a GPU if there is one.
        threads: CPU threads. Another number changes the rounding, and so the result.
        progress: Show a bar while training, except in parallel workers or with ``TQDM_DISABLE``.

    Attributes:
        module_: The trained module, on the CPU.
        history_: ``train_loss`` and ``validation_loss`` for each epoch that was run.
        best_epoch_: The epoch whose weights were kept, from 1.
        validation_rows_: The rows of ``X`` that were kept aside.
    """

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Train. ``groups`` names each row's person or recording, which validation keeps whole."""
        rows, values = self._checked(X, y)
        self.target_scaler_ = StandardScaler()
        targets = self.target_scaler_.fit_transform(values.astype(float)[:, None])
        one_class = np.zeros(len(rows), dtype=np.intp)
        return self._fit(rows, torch.tensor(targets, dtype=torch.float32), one_class, groups)

    def predict(self, X: ArrayLike) -> FloatArray:
        """One number a row, in the unit of ``y``."""
        outputs = self._outputs(X)
        return self.target_scaler_.inverse_transform(outputs)[:, 0]

    def _loss(self, module: nn.Module, inputs: Tensor, targets: Tensor) -> Tensor:
        return nn.functional.mse_loss(module(inputs), targets)


@dataclass(kw_only=True, eq=False, repr=False)
class NetworkClassifier(ClassifierMixin, _Network):
    """Base of the networks that give a class a row, trained on the cross-entropy.

    The module gives one logit a class. Settings and attributes are those of ``NetworkRegressor``.
    """

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Train. ``groups`` names each row's person or recording, which validation keeps whole."""
        rows, labels = self._checked(X, y)
        self.classes_, classes = encoded_classes(labels)
        return self._fit(rows, torch.tensor(classes, dtype=torch.long), classes, groups)

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """The probability of each of ``classes_``, a row for each row of ``X``."""
        return softmax(self._outputs(X), axis=1)

    def predict(self, X: ArrayLike) -> NDArray:
        """The most probable class of each row."""
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _loss(self, module: nn.Module, inputs: Tensor, targets: Tensor) -> Tensor:
        return nn.functional.cross_entropy(module(inputs), targets)


def validation_rows(
    classes: IntArray, groups: ArrayLike | None, *, share: float, seed: int
) -> BoolArray:
    """A seeded choice of about ``share`` of the groups, or of the rows if there are no groups.

    A group that holds the last rows of a class stays in training. Where that leaves none to
    choose, as with a single group, the last rows of each class are taken: neighbouring rows are
    alike, and a block keeps them together.
    """
    names = np.arange(len(classes)) if groups is None else np.asarray(groups)
    if names.shape != classes.shape:
        raise ValueError(f"groups must name each of {len(classes)} rows, not {names.shape}.")
    if share == 0:
        return np.zeros(len(classes), dtype=bool)

    units, unit = np.unique(names, return_inverse=True)
    counts = np.zeros((len(units), classes.max() + 1), dtype=int)
    np.add.at(counts, (unit, classes), 1)
    left, chosen = counts.sum(axis=0), list[int]()
    for candidate in np.random.default_rng(seed).permutation(len(units)):
        if len(chosen) == max(1, round(share * len(units))):
            break
        if (left > counts[candidate]).all():
            left -= counts[candidate]
            chosen.append(int(candidate))

    held = np.isin(unit, chosen)
    if not chosen:
        for label in range(len(left)):
            rows = np.flatnonzero(classes == label)
            held[rows[max(1, round((1 - share) * len(rows))) :]] = True
    return held
