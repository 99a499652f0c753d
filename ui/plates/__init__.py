"""The ring and plate dialog."""
