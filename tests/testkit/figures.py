"""Measured figures, for the manual's pages of evidence."""


def show(*figures):
    """Visible under `pytest -s`."""
    print(*figures)  # noqa: T201
