from mscale.core import Monitor


class Recorder(Monitor):
    def __init__(self, cancel_at=None):
        self.notes, self.warnings, self.fractions = [], [], []
        self.cancel_at = cancel_at

    def note(self, text):
        self.notes.append(text)

    def warn(self, text):
        self.warnings.append(text)

    def progress(self, fraction):
        self.fractions.append(fraction)

    def cancelled(self):
        return self.cancel_at is not None and max(self.fractions, default=0) >= self.cancel_at
