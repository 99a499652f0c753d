# Meuse log(zinc) with distance to the river, and with flooding frequency as classes.
source("common.R")
coordinates(meuse) <- ~ x + y
river <- vgm(0.15, "Sph", 870, 0.08)
flooding <- vgm(0.4, "Sph", 900, 0.04)
by_river <- krige.cv(log(zinc) ~ sqrt(dist), meuse, river, verbose = FALSE)
by_class <- krige.cv(log(zinc) ~ ffreq, meuse, flooding, verbose = FALSE)
rows <- list(
  dist = meuse$dist, ffreq = as.integer(meuse$ffreq),
  river_estimate = by_river$var1.pred, river_variance = by_river$var1.var,
  class_estimate = by_class$var1.pred, class_variance = by_class$var1.var
)
store("means", rows)
