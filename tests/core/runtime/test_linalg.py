"""The route through scipy, forced, against numpy's own."""

import itertools
import tracemalloc

import numpy as np
import pytest

from mscale import core
from mscale.core.runtime import gemm, linalg

LAYOUTS = {
    "rows": lambda a: a,
    "columns": np.asfortranarray,
    "transposed": lambda a: a.swapaxes(-1, -min(a.ndim, 2)).copy().swapaxes(-1, -min(a.ndim, 2)),
    "slice": lambda a: np.pad(a, 2, constant_values=9)[(slice(2, -2),) * a.ndim],
    "stepped": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "reversed": lambda a: np.flip(np.flip(a).copy()),
    "reversed stack": lambda a: a[::-1].copy()[::-1],
    "repeated": lambda a: np.broadcast_to(a[:1], a.shape),
    "unaligned": lambda a: np.frombuffer(b"0" + a.tobytes(), a.dtype, offset=1).reshape(a.shape),
    "swapped bytes": lambda a: a.astype(a.dtype.newbyteorder()),
}
SHAPES = [
    ((7, 5), (5, 3)),
    ((1, 5), (5, 3)),
    ((7, 1), (1, 3)),
    ((7, 5), (5, 1)),
    ((5,), (5, 3)),
    ((7, 5), (5,)),
    ((5,), (5,)),
    ((4, 7, 5), (4, 5, 3)),
    ((4, 7, 5), (5, 3)),
    ((4, 7, 5), (5,)),
    ((7, 5), (4, 5, 3)),
    ((5,), (4, 5, 3)),
    ((2, 1, 7, 5), (4, 5, 3)),
    ((0, 5), (5, 3)),
    ((7, 0), (0, 3)),
    ((7, 5), (5, 0)),
    ((0, 7, 5), (0, 5, 3)),
    ((0, 7, 5), (5, 3)),
]


def force_scipy(monkeypatch):
    monkeypatch.setattr(linalg, "PRODUCTS_BY_SCIPY", True)
    monkeypatch.setattr(linalg, "FACTORS_BY_SCIPY", True)
    monkeypatch.setattr(linalg, "_FEWEST_MULTIPLICATIONS", 0)
    monkeypatch.setattr(linalg, "_FEWEST_ROWS", 2)
    monkeypatch.setattr(gemm, "_FEWEST_MULTIPLICATIONS", 0)


@pytest.fixture
def forced(monkeypatch):
    force_scipy(monkeypatch)


def whole_numbers(shape, kind=float):
    """Their products are exact, in whatever order they are summed."""
    return np.random.default_rng(shape).integers(-9, 10, shape).astype(kind)


def positive_definite(shape):
    root = np.random.default_rng(0).normal(size=shape)
    return root @ root.swapaxes(-1, -2) + np.eye(shape[-1])


@pytest.mark.parametrize("shapes", SHAPES, ids=str)
@pytest.mark.parametrize("kinds", ["dd", "ff", "fd", "?f", "ll"])
def test_products_in_every_layout(forced, shapes, kinds):
    operands = [
        [lay(whole_numbers(shape, kind)) for lay in LAYOUTS.values()]
        for shape, kind in zip(shapes, kinds)
    ]
    for left, right in itertools.product(*operands):
        found, expected = linalg.matmul(left, right), left @ right
        assert (type(found), found.dtype) == (type(expected), expected.dtype)
        assert np.array_equal(found, expected)


@pytest.mark.parametrize("shapes", [each for each in SHAPES if each != ((5,), (5,))], ids=str)
@pytest.mark.parametrize("layout", ["rows", "columns", "slice", "stepped", "reversed"])
@pytest.mark.parametrize("kind", "fd")
def test_a_given_result_is_filled(forced, shapes, layout, kind):
    left, right = map(whole_numbers, shapes)
    out = LAYOUTS[layout](np.full((left @ right).shape, np.nan, kind))
    assert linalg.matmul(left, right, out) is out
    assert np.array_equal(out, left @ right)


def test_a_result_may_replace_an_operand(forced):
    left = whole_numbers((300, 300))
    expected = left @ left
    assert np.array_equal(linalg.dot(left, left, left), expected)


@pytest.mark.parametrize("shape", [(7, 5), (0, 5)])
def test_sums_of_products(forced, shape):
    left = whole_numbers(shape)
    for lay in LAYOUTS.values():
        assert linalg.vdot(lay(left), left + 1) == np.sum(lay(left) * (left + 1))


def test_wrong_shapes_never_reach_blas(forced):
    with pytest.raises(ValueError, match="mismatch"):
        linalg.matmul(np.ones((3, 4)), np.ones((5, 3)))
    with pytest.raises(ValueError, match="mismatch"):
        linalg.matmul(np.ones((3, 4)), np.ones((4, 3)), np.ones((2, 3)))


def test_slices_go_to_scipy_uncopied(monkeypatch):
    monkeypatch.setattr(linalg, "PRODUCTS_BY_SCIPY", True)
    matrix, out = whole_numbers((400, 400)), np.zeros((400, 400))
    left, right = matrix[:300, :200], matrix[50:, 100:300].T
    expected = left @ right
    assert gemm.is_available()
    monkeypatch.setattr(np, "matmul", None)
    tracemalloc.start()
    linalg.matmul(left, right, out[:300, :350])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < left.nbytes / 10
    assert np.array_equal(out, np.pad(expected, ((0, 100), (0, 50))))


def test_a_numpy_with_its_own_libraries_is_left_to_them(monkeypatch):
    monkeypatch.setattr(linalg, "PRODUCTS_BY_SCIPY", False)
    monkeypatch.setattr(linalg, "FACTORS_BY_SCIPY", False)
    monkeypatch.setattr(linalg, "gemm", None)
    monkeypatch.setattr(linalg, "scipy", None)
    matrix = positive_definite((60, 60))
    assert np.array_equal(linalg.matmul(matrix, matrix), matrix @ matrix)
    assert np.array_equal(linalg.cholesky(matrix), np.linalg.cholesky(matrix))


@pytest.mark.parametrize("shape", [(6, 6), (1, 1), (0, 0), (3, 6, 6), (2, 3, 6, 6), (0, 6, 6)])
@pytest.mark.parametrize("layout", ["rows", "columns", "slice", "stepped", "reversed"])
def test_factors_and_inverses(forced, shape, layout):
    whole = positive_definite(shape)
    lower = LAYOUTS[layout](np.tril(whole))
    for name, given in (("cholesky", lower), ("inv", lower), ("inv", LAYOUTS[layout](whole))):
        found, expected = getattr(linalg, name)(given), getattr(np.linalg, name)(given)
        assert found.shape == shape
        np.testing.assert_allclose(found, expected, atol=1e-12)
    if len(shape) == 2:
        values, vectors = linalg.eigh(lower)
        np.testing.assert_allclose(values, np.linalg.eigvalsh(whole))
        np.testing.assert_allclose(vectors * values @ vectors.T, whole, atol=1e-12)
    assert np.array_equal(lower, np.tril(whole))


@pytest.mark.parametrize("function", [linalg.cholesky, linalg.inv])
def test_a_singular_matrix_raises_numpys_error(forced, function):
    with pytest.raises(np.linalg.LinAlgError):
        function(np.array([np.eye(3), np.ones((3, 3))]))


MODEL = core.Variogram.parse("nugget(0.1) + exponential(sill=0.9, range=40)")


@pytest.mark.parametrize(
    "estimator",
    [
        core.OrdinaryKriging(MODEL, 0),
        core.OrdinaryKriging(MODEL, 80),
        core.MScale(MODEL, trend=core.Trend(1)),
        core.MScale(MODEL, 30, variant="sectored"),
    ],
)
def test_maps_are_the_same_by_either_route(monkeypatch, estimator):
    rng = np.random.default_rng(1)
    samples = core.Samples(rng.uniform(0, 100, (260, 2)), rng.normal(size=260))
    targets = rng.uniform(0, 30, (700, 2))
    expected = estimator.fit(samples).predict(targets)
    force_scipy(monkeypatch)
    found = estimator.fit(samples).predict(targets)
    np.testing.assert_allclose(found.estimate, expected.estimate, atol=1e-5)
    np.testing.assert_allclose(found.variance, expected.variance, atol=1e-5)
