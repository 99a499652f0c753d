"""Li (2008), section 3.7, for one target at a time: bordered systems and no shortcuts."""

import numpy as np


def plate_shares(diameters, dimensions):
    """Eq. 3.32: each ring's (columns) share of each plate (rows)."""
    sizes = np.array(diameters, dtype=float) ** dimensions
    return np.array([np.diff(sizes, prepend=0) * (sizes <= size) / size for size in sizes])


def plate_averaging(rings, shares, occupied):
    """Eq. 3.50: one row of ring weights for each available plate."""
    result = np.zeros((len(occupied), len(shares)))
    for row, plate in enumerate(occupied):
        inside = occupied[: row + 1]
        with_plate = rings @ shares[plate]
        extension = rings + shares[plate] @ with_plate - with_plate - with_plate[:, None]
        system = np.ones((row + 2, row + 2))
        system[:-1, :-1], system[-1, -1] = extension[np.ix_(inside, inside)], 0
        result[row, inside] = np.linalg.solve(system, np.eye(row + 2)[-1])[:-1]
    return result


def scale_weights(between, with_target, base):
    """Eq. 3.47."""
    count = len(between)
    if count == 1:
        return np.ones(1)
    borders = np.array([np.ones(count), np.arange(count) == base])
    system = np.block([[between, borders.T], [borders, np.zeros((2, 2))]])
    right = [*with_target, 1, with_target[base] / between[base, base]]
    return np.linalg.solve(system, right)[:count]


def literal_mscale(model, shares, rings, target_rings, target_variance, ring_of, real=None):
    """Sample weights and error variance.

    `rings` and `target_rings` are mean covariances, and `ring_of` gives each sample's ring.
    `real` makes it cluster-aware: declustering weights, the sample covariances that the weights
    heed, the true ones, and the samples' covariances with the target.
    """
    occupied = [ring for ring in range(len(shares)) if (ring_of == ring).any()]
    averaging = plate_averaging(rings, shares, occupied)
    plates = (shares @ rings @ shares.T)[np.ix_(occupied, occupied)]
    with_target = (shares @ target_rings)[occupied]
    base = np.argmin(target_variance + np.diag(plates) - 2 * with_target)  # eq. 3.22
    member = (ring_of == np.arange(len(shares))[:, None]) * (1.0 if real is None else real[0])
    mass = np.where(member.any(axis=1), member.sum(axis=1), 1)
    of_samples = averaging @ (member / mass[:, None])
    if real is None:
        sampling = (model.structured_sill - np.diag(rings)) / mass  # eqs. 3.26 and 3.28
        between = plates + averaging @ np.diag(sampling) @ averaging.T  # eq. 3.36
        solved = scale_weights(between, with_target, base)
        variance = target_variance - 2 * solved @ with_target + solved @ between @ solved
        return solved @ of_samples, variance
    _, heeded, among, to_target = real
    between = of_samples @ heeded @ of_samples.T
    weights = scale_weights(between, of_samples @ to_target, base) @ of_samples
    return weights, target_variance - 2 * weights @ to_target + weights @ among @ weights


def literal_sectored(ring_of, sector_of, areas, heeded, among, to_target, target_variance):
    """Sample weights and error variance. A ring of -1 is none, and a sector of -1 a ring's rest."""

    def average(is_member):
        return is_member * areas / (is_member @ areas)

    def extension(ring):
        plate = average((ring_of >= 0) & (ring_of <= ring))
        return plate @ among @ plate - 2 * plate @ to_target

    groups = sorted({pair for pair in zip(ring_of, sector_of) if pair[0] >= 0})
    averages = np.array([average((ring_of == ring) & (sector_of == part)) for ring, part in groups])
    borders, sums = [np.ones(len(groups))], [1]
    candidates = sorted({ring for ring, _ in groups})[:-1]
    if candidates:
        base = min(candidates, key=extension)
        plate = average((ring_of >= 0) & (ring_of <= base))
        borders.append([ring <= base for ring, _ in groups])
        sums.append(plate @ to_target / (plate @ heeded @ plate))
    borders, corner = np.array(borders), np.zeros((len(sums), len(sums)))
    system = np.block([[averages @ heeded @ averages.T, borders.T], [borders, corner]])
    weights = np.linalg.solve(system, [*averages @ to_target, *sums])[: len(groups)] @ averages
    return weights, target_variance - 2 * weights @ to_target + weights @ among @ weights
