"""What the columns and codes of each kind of deliverable mean."""
