"""The layer that is made of the tidy results."""
