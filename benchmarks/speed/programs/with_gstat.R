# The tasks in gstat. protocol.py describes the arguments, the answer and the timing.
suppressMessages(library(gstat))
library(sp)

arguments <- commandArgs(trailingOnly = TRUE)
nearest <- if (arguments[3] == "0") Inf else as.integer(arguments[3])
samples <- read.csv(arguments[4])
coordinates(samples) <- ~ x + y
cells <- expand.grid(x = 1:260, y = 1:300)
# Where a cell lies exactly on a sample, gstat's simulation turns to NA.
if (arguments[1] == "simulation") cells$x <- cells$x + 0.001
gridded(cells) <- ~ x + y
model <- switch(arguments[2],
  spherical = vgm(70000, "Sph", 35, 22000),
  exponential = vgm(70000, "Exp", 35 / 3, 22000)
)

work <- switch(arguments[1],
  kriging = function() krige(v ~ 1, samples, cells, model, nmax = nearest, debug.level = 0)@data,
  variogram = function() variogram(v ~ 1, samples, cutoff = 130, width = 130 / 15)[c("gamma", "np")],
  `leave-one-out` = function() krige.cv(v ~ 1, samples, model, verbose = FALSE)@data[1:2],
  # Sequential simulation cannot use every earlier cell, so it takes the nearest 24.
  simulation = function() krige(v ~ 1, samples, cells, model, nmax = 24, nsim = 100, debug.level = 0)@data
)

set.seed(0)
times <- c()
while (length(times) < 5 && sum(times) < 8) {
  times <- c(times, system.time(columns <- work())[["elapsed"]])
}
writeBin(c(min(times), unlist(columns, use.names = FALSE)), arguments[5])
