"""Slow steps that depend only on their arguments, for tests that are about something else."""

import hashlib
import pickle
from pkgutil import resolve_name


def remember(patch, target):
    """The function at the dotted name `target` really runs once for any equal arguments."""
    real, results = resolve_name(target), {}

    def remembering(*arguments, **keywords):
        key = hashlib.sha256(pickle.dumps((arguments, keywords))).digest()
        if key not in results:
            results[key] = real(*arguments, **keywords)
        return results[key]

    patch.setattr(target, remembering)
