"""Measured figures, for docs/evidence.md."""


def show(*figures):
    """Visible under `pytest -s`."""
    print(*figures)  # noqa: T201
