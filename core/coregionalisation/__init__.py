"""Two variables that vary together: their joint model, its fit, and their samples paired."""
