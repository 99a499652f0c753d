# Indicator kriging of Walker Lake's V above 500, with gstat's default lags, start and fit.
# Probabilities are clipped to [0, 1], and scored on all cells of the exhaustive set.
source("common.R")
samples <- read.csv("../walker.csv")
truth <- read.csv("../walker_exhaustive.csv.gz")
samples$above <- as.numeric(samples$V > 500)
above <- truth$V > 500
lags <- variogram(above ~ 1, ~ X + Y, samples)

scores <- function(families) {
  model <- fit.variogram(lags, vgm(families))
  p <- krige(above ~ 1, ~ X + Y, samples, truth, model, debug.level = 0)$var1.pred
  p <- pmin(pmax(p, 0), 1)
  class <- factor(pmin(floor(5 * p), 4), 0:4)
  list(
    model = c(model$psill, model$range[2]),
    brier = mean((p - above)^2),
    count = as.vector(table(class)),
    stated = tapply(p, class, mean),
    observed = tapply(above, class, mean)
  )
}
store("walker_indicator", unlist(
  list(spherical = scores("Sph"), best = scores(c("Sph", "Exp", "Gau"))), recursive = FALSE
))
