# Ordinary kriging of Meuse log(zinc). Elevation is the third coordinate of the 3-D cases.
source("common.R")
data(meuse.grid)
meuse$z <- meuse$elev
# The last target lies on a sample.
targets <- rbind(meuse.grid[seq(1, 3103, by = 282), c("x", "y")], meuse[20, c("x", "y")])
targets$z <- c(seq(6, 10, length.out = nrow(targets) - 1), meuse$z[20])
out <- list(x = targets$x, y = targets$y, z = targets$z, elevation = meuse$z)

case <- function(name, model, locations = ~ x + y, ...) {
  result <- krige(value ~ 1, locations, meuse, targets, model, debug.level = 0, ...)
  out[paste0(name, c(".estimate", ".variance"))] <<- result[c("var1.pred", "var1.var")]
}
plain <- vgm(0.59, "Sph", 900, 0.05)
tilted <- vgm(0.6, "Exp", 400, 0.05, anis = c(30, 0.25))
nested <- vgm(0.2, "Gau", 300 / sqrt(3), add.to = vgm(0.4, "Sph", 1200, 0.04, anis = c(120, 0.5)))
noisy <- vgm(0.59, "Sph", 900, 0.03, Err = 0.02)
layered <- vgm(0.59, "Sph", 1024, 0.05, anis = c(30, 0, 0, 0.5, 1 / 128))
steps <- c(-37.5, -12.5, 12.5, 37.5)
lattice <- expand.grid(x = steps, y = steps)

case("point", plain)
case("no_nugget", vgm(0.6, "Exp", 400))
case("anisotropic", tilted)
case("nested", nested)
case("local", plain, nmax = 12)
case("local_wide", plain, nmax = 80)
case("local_anisotropic", tilted, nmax = 12)
case("error", noisy)
case("local_error", noisy, nmax = 12)
case("block_lattice", plain, block = lattice)
case("block_default", plain, block = c(100, 100))
case("block_local", tilted, block = c(100, 40), nmax = 12)
case("block_error", noisy, block = c(100, 100))
case("3d", layered, ~ x + y + z)
case("3d_local", layered, ~ x + y + z, nmax = 12)
case("3d_block", layered, ~ x + y + z, block = c(100, 100, 2))
store("kriging", out)
