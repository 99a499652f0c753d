"""What the values look like before any model: shape, replicates, outliers and advice."""
