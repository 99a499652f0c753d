# The tasks in gstat. protocol.py describes the arguments, the answer and the timing.
suppressMessages(library(gstat))
library(sp)

arguments <- commandArgs(trailingOnly = TRUE)
nearest <- if (arguments[3] == "0") Inf else as.integer(arguments[3])
samples <- read.csv(arguments[4])
coordinates(samples) <- ~ x + y
cells <- expand.grid(x = 1:260, y = 1:300)
# Where a cell lies exactly on a sample, gstat's simulation turns to NA.
shifted <- transform(cells, x = x + 0.001)
gridded(cells) <- ~ x + y
gridded(shifted) <- ~ x + y
model <- switch(arguments[2],
  spherical = vgm(70000, "Sph", 35, 22000),
  exponential = vgm(70000, "Exp", 35 / 3, 22000)
)

# Sequential simulation cannot use every earlier cell, so it takes the nearest 24.
realisations <- function(model, count) {
  krige(v ~ 1, samples, shifted, model, nmax = 24, nsim = count, debug.level = 0)@data
}

# The values stay untransformed, as they do in `assess` under a single model.
assess <- function(threshold = 500) {
  fitted <- fit.variogram(variogram(v ~ 1, samples), vgm(c("Exp", "Sph", "Mat")), fit.kappa = TRUE)
  krige.cv(v ~ 1, samples, fitted, verbose = FALSE)
  map <- krige(v ~ 1, samples, cells, fitted, debug.level = 0)
  probability <- pnorm(threshold, map$var1.pred, sqrt(pmax(map$var1.var, 0)), lower.tail = FALSE)
  areas <- colSums(realisations(fitted, 200) > threshold)
  list(map$var1.pred, probability, quantile(areas, c(0.05, 0.5, 0.95)))
}

work <- switch(arguments[1],
  kriging = function() krige(v ~ 1, samples, cells, model, nmax = nearest, debug.level = 0)@data,
  variogram = function() variogram(v ~ 1, samples, cutoff = 130, width = 130 / 15)[c("gamma", "np")],
  `leave-one-out` = function() krige.cv(v ~ 1, samples, model, verbose = FALSE)@data[1:2],
  simulation = function() realisations(model, 100),
  assess = assess
)

set.seed(0)
times <- c()
while (length(times) < 5 && sum(times) < 2) {
  times <- c(times, system.time(columns <- work())[["elapsed"]])
}
writeBin(c(min(times), unlist(columns, use.names = FALSE)), arguments[5])
