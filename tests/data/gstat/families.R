# Kriging and fits under each family that gstat shares, on Meuse log(zinc).
source("common.R")
out <- list()
targets <- data.frame(x = c(179500, 180200, 181000, 185000), y = c(330800, 331900, 333100, 329000))
models <- list(
  matern = vgm(0.6, "Mat", 200, 0.05, kappa = 1.3), stable = vgm(0.6, "Exc", 300, 0.05, kappa = 1.4),
  cardinal_sine = vgm(0.5, "Hol", 200, 0.1), power = vgm(1e-4, "Pow", 1.3, 0.05),
  linear = vgm(7e-4, "Lin", 0, 0.05), tilted = vgm(1e-4, "Pow", 1.3, 0.05, anis = c(30, 0.4)),
  zonal = vgm(0.2, "Sph", 6e11, anis = c(30, 1e-9), add.to = vgm(0.4, "Sph", 900, 0.05)))
for (name in names(models)) for (kind in c("ordinary", "universal")) for (size in c(0, 40)) {
  formula <- if (kind == "ordinary") value ~ 1 else value ~ x + y
  result <- krige(formula, ~ x + y, meuse, targets, models[[name]], debug.level = 0,
                  block = if (size) c(size, size) else numeric(0))
  out[[paste(name, kind, size, sep = ".")]] <- c(result$var1.pred, result$var1.var)
}
lags <- variogram(value ~ 1, ~ x + y, meuse)
keep <- function(fit) c(fit$psill, fit$range[2])
for (name in names(models)[1:5]) {
  out[[paste0("fit.", name)]] <- keep(fit.variogram(lags, models[[name]], fit.ranges = name != "linear"))
}
start <- vgm(0.6, "Sph", 900, 0.05)
out$ols <- keep(fit.variogram(lags, start, fit.method = 6))
out$cressie <- keep(fit.variogram(lags, start, fit.method = 2))
out$held <- keep(fit.variogram(lags, vgm(0.6, "Sph", 900, 0.1), fit.sills = c(FALSE, TRUE)))
out$reml <- keep(fit.variogram.reml(value ~ 1, ~ x + y, meuse, start, debug.level = 0))
store("families", out)
