"""Synthetic surveys of grabs and composites, and covariances worked out the long way."""

import numpy as np

from mscale.core import Samples, SampleSupports


def survey(model, rng, count=80, side=15.0, increments=9, logs=False, targets=150):
    """Half are composites, mixed from increments at random places. Also targets and their truth."""
    centres, places = rng.uniform(0, 100, (count, 2)), rng.uniform(0, 100, (targets, 2))
    counts = np.where(np.arange(count) % 2, increments, 1)
    sides = side * (counts > 1)
    owner = np.repeat(np.arange(count), counts)
    spots = centres[owner] + rng.uniform(-0.5, 0.5, (len(owner), 2)) * sides[owner, None]
    every = np.vstack([spots, places])
    matrix = model.between(every, every) + (model.nugget + 1e-9) * np.eye(len(every))
    field = np.linalg.cholesky(matrix) @ rng.normal(size=len(every))
    errors = rng.normal(0, np.sqrt(model.error), count)
    field = np.exp(field) if logs else field
    means = np.bincount(owner, field[: len(owner)]) / counts
    values = means * np.exp(errors) if logs else means + errors
    samples = Samples(centres, values, supports=SampleSupports(sides, counts))
    return samples, places, field[len(owner) :]


def cloud(centre, side, length, across=14, down=20):
    """Evenly spread points."""

    def axis(size, count):
        return (np.arange(count) + 0.5) / count * size - size / 2 if size else [0.0]

    axes = [axis(side, across), axis(side, across), axis(length, down)][: len(centre)]
    return centre + np.reshape(np.meshgrid(*axes), (len(centre), -1)).T


def dense(model, centres, side, increments, length, reference):
    """The samples' covariance matrix, and each one's cloud."""
    clouds = [cloud(*each) for each in zip(centres, side, length)]
    matrix = np.array([[model.between(a, b).mean() for a in clouds] for b in clouds])
    for row, count in enumerate(increments):
        if count:
            one = cloud(centres[row], 0, length[row])
            matrix[row, row] += (model.between(one, one).mean() - matrix[row, row]) / count
        shrunk = min(reference / length[row], 1) if length[row] else 1
        matrix[row, row] += model.nugget * shrunk / max(count, 1) + model.error
    return matrix, clouds
