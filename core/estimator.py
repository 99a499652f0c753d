"""The one estimator interface: settings in the constructor, data in `fit`, places in `predict`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from functools import partial

from numpy.typing import ArrayLike

from .geometry.support import POINT, Support
from .prediction import Prediction
from .runtime.tiles import run_tiles
from .samples import Samples, Targets


class Predictor(ABC):
    """An estimator fitted to samples."""

    @property
    def can_leave_out(self) -> bool:
        """Whether `Targets.without` is heeded, which spares cross-validation from fitting again."""
        return True

    @property
    def measurement_error(self) -> float:
        """The variance that a measurement adds to the truth, on the Gaussian scale."""
        return 0.0

    @property
    def is_on_gaussian_scale(self) -> bool:
        """Whether estimates are on the scale of their Gaussian distribution."""
        return True

    @property
    def why_missing(self) -> str:
        """Why a target can get no estimate, and what to do about it."""
        return "Too few samples lie within the search there. Widen it, or lower its minimum."

    @abstractmethod
    def predict(self, targets: Targets | ArrayLike, support: Support = POINT) -> Prediction:
        """Estimate at `Targets`, or at an array with one row of coordinates for each.

        `support` says whether a target is a point, a block or a region. Raises `InputError` if the
        targets have not as many coordinates as the samples.
        """

    def predict_tiles(
        self, tiles: Sequence[Targets | ArrayLike], support: Support = POINT
    ) -> Generator[Prediction]:
        """`predict` for each set of targets, in order, and on the executor if there is one."""
        return run_tiles(partial(self.predict, support=support), tiles, "portable")


class Estimator(ABC):
    """A method of estimation with its settings, which fitting leaves unchanged."""

    def settled(self, samples: Samples) -> Estimator:
        """The same method with any models that `fit` would choose, so that refits keep them."""
        return self

    @abstractmethod
    def fit(self, samples: Samples) -> Predictor:
        """Do the work that does not depend on the targets, and give the `Predictor`."""
