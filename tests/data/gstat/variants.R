# Simple and universal kriging, search neighbourhoods, inverse distance and polygon means.
source("common.R")
data(meuse.grid)
targets <- meuse.grid[seq(1, 3103, by = 141), c("x", "y")]
out <- list(x = targets$x, y = targets$y)
# Kilometres from the middle keep gstat's own polynomial fit well conditioned.
extend <- function(d) within(d, {
  u <- (x - 180000) / 1000; v <- (y - 331500) / 1000; wave <- sin(u * 2) * cos(v)
})
meuse <- extend(meuse); targets <- extend(targets)
model <- vgm(0.59, "Sph", 900, 0.05)

case <- function(name, formula, ...) {
  result <- krige(formula, ~ x + y, meuse, targets, debug.level = 0, ...)
  values <- lapply(result[c("var1.pred", "var1.var")], function(v) ifelse(is.na(v), NaN, v))
  out[paste0(name, c(".estimate", ".variance"))] <<- values
}
case("simple", value ~ 1, model, beta = 5.5)
case("simple_local", value ~ 1, model, beta = 5.5, nmax = 10)
case("simple_block", value ~ 1, model, beta = 5.5, block = c(100, 100))
case("linear", value ~ u + v, model)
case("linear_local", value ~ u + v, model, nmax = 20)
case("linear_block", value ~ u + v, model, block = c(100, 100))
case("quadratic", value ~ u + v + I(u^2) + I(u * v) + I(v^2), model)
case("covariate", value ~ wave, model)
case("covariate_and_linear", value ~ u + v + wave, model, nmax = 30)
case("radius", value ~ 1, model, maxdist = 250)
case("radius_and_counts", value ~ 1, model, maxdist = 250, nmin = 4, nmax = 6)
case("quadrants", value ~ 1, model, omax = 3, maxdist = 600)
case("idw", value ~ 1)
case("idw_local", value ~ 1, nmax = 8, set = list(idp = 3))
case("idw_block", value ~ 1, block = c(100, 100))
case("average", value ~ 1, maxdist = 200, set = list(idp = 0))

# A square with a hole, as a 10 m lattice of offsets from (179500, 330500).
lattice <- expand.grid(x = seq(5, 395, 10), y = seq(5, 395, 10))
lattice <- subset(lattice, x < 100 | x > 200 | y < 100 | y > 300)
holed <- krige(value ~ 1, ~ x + y, meuse, data.frame(x = 179500, y = 330500), model,
               block = lattice, debug.level = 0)
out$holed <- c(holed$var1.pred, holed$var1.var)
store("variants", out)
