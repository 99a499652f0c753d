# Trans-Gaussian kriging of Meuse zinc with the Box-Cox exponent 0.5.
source("common.R")
data(meuse.grid)
targets <- meuse.grid[seq(1, 3103, by = 100), c("x", "y")]
out <- list(x = targets$x, y = targets$y)
coordinates(meuse) <- ~ x + y
coordinates(targets) <- ~ x + y
result <- krigeTg(zinc ~ 1, meuse, targets, vgm(250, "Sph", 900, 30), lambda = 0.5, debug.level = 0)
store("box_cox", c(out, list(score = result$var1.pred, estimate = result$var1TG.pred)))
