"""What the user has set for each layer and field, and how the project keeps it."""
