# Robust, directional and 3-D variograms, the covariogram, the cloud and the variogram map.
source("common.R")
out <- list()
keep <- function(name, v) {
  out[paste0(name, c(".pairs", ".distance", ".semivariance"))] <<- v[c("np", "dist", "gamma")]
}
of_meuse <- function(...) variogram(value ~ 1, ~ x + y, meuse, ...)
keep("robust", of_meuse(cressie = TRUE))
keep("covariogram", of_meuse(covariogram = TRUE))
for (azimuth in c(30, 120)) {
  keep(paste0("azimuth", azimuth), of_meuse(alpha = azimuth, tol.hor = 20))
}
keep("robust30", of_meuse(alpha = 30, tol.hor = 20, cressie = TRUE))
cloud <- as.data.frame(of_meuse(cloud = TRUE, cutoff = 150))
out[c("cloud.distance", "cloud.semivariance", "cloud.left", "cloud.right")] <-
  cloud[c("dist", "gamma", "left", "right")]
map <- as.data.frame(of_meuse(map = TRUE, cutoff = 1002.5, width = 200.5)$map)
map <- map[!is.na(map$var1), ]
out[c("map.east", "map.north", "map.semivariance", "map.pairs")] <- map[c("dx", "dy", "var1", "np.var1")]
meuse$z <- 300 * sin(seq_len(nrow(meuse)))
keep("dipping", variogram(value ~ 1, ~ x + y + z, meuse, alpha = 30, beta = -20, tol.hor = 25,
                          tol.ver = 15, cutoff = 1500, width = 150))
store("exploring", out)
