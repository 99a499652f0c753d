# Empirical semivariograms of Meuse log(zinc), and fits with weights N/h^2.
source("common.R")
out <- list()
lags <- list(default = variogram(value ~ 1, ~ x + y, meuse),
             given = variogram(value ~ 1, ~ x + y, meuse, width = 90, cutoff = 1300))
for (name in names(lags)) {
  out[paste0(name, c(".pairs", ".distance", ".semivariance"))] <- lags[[name]][c("np", "dist", "gamma")]
}
starts <- list(spherical = vgm(0.6, "Sph", 900, 0.05), exponential = vgm(0.7, "Exp", 450, 0.01),
               gaussian = vgm(0.5, "Gau", 400, 0.1))
for (name in names(starts)) {
  fit <- fit.variogram(lags$default, starts[[name]])
  out[[name]] <- c(fit$psill, fit$range[2], attr(fit, "SSErr"))
}
store("variogram", out)
