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
# gstat's dip test drops the sign of the horizontal lag, so its result depends on the row order.
# With the rows in order along the azimuth, every pair has the same sign.
meuse <- meuse[order(meuse$x * sinpi(1 / 6) + meuse$y * cospi(1 / 6), decreasing = TRUE), ]
keep("dipping", variogram(value ~ 1, ~ x + y + z, meuse, alpha = 30, beta = 20, tol.hor = 25,
                          tol.ver = 15, cutoff = 1500, width = 150))

# Simple kriging from a far sample gives a block's variance; from a central one, their covariance.
model <- vgm(0.59, "Sph", 900)
disc <- function(diameter, n = 1500) {
  radius <- diameter / 2 * sqrt((1:n - 0.5) / n)
  data.frame(x = radius * cos(2.399963 * 1:n), y = radius * sin(2.399963 * 1:n))
}
from <- function(x, block) {
  krige(v ~ 1, ~ x + y, data.frame(x = x, y = 0, v = 1), data.frame(x = 0, y = 0), model,
        beta = 0, block = block, debug.level = 0)
}
discs <- lapply(c(100, 400, 1600), disc)
out$plates.variance <- sapply(discs, function(d) from(1e5, d)$var1.var)
out$plates.target <- sapply(discs, function(d) 0.59 * from(0, d)$var1.pred)
both <- from(1e5, rbind(discs[[2]], discs[[3]]))$var1.var
out$plates.between <- 2 * both - mean(out$plates.variance[2:3])
store("exploring", out)
