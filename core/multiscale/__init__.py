"""The M-Scale model of Li (2008): plates, their covariances, and the estimator."""
