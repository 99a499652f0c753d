"""From probabilities and realisations to clean-up decisions."""
