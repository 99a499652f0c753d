# Cokriging of Meuse log(zinc) with elevation, and indicator and probability kriging of zinc.
source("common.R")
data(meuse.grid)
# Row 19 has only the first variable, 20 only the second, and 21 both.
targets <- rbind(meuse.grid[seq(1, 3103, by = 282), c("x", "y")], meuse[19:21, c("x", "y")])
out <- list(x = targets$x, y = targets$y)
firsts <- meuse[seq(1, 155, by = 2), ]
seconds <- meuse[seq_len(155) %% 3 != 1, ]
model <- function(s) vgm(s[3], "Exp", 100, add.to = vgm(s[2], "Sph", 900, s[1], anis = c(30, 0.5)))

joint <- function(name, one, two, data1, data2, sills, nmax = c(Inf, Inf), ...) {
  coordinates(data1) <- coordinates(data2) <- coordinates(targets) <- ~ x + y
  g <- gstat(NULL, "a", one, data = data1, model = model(sills[1:3]), nmax = nmax[1])
  g <- gstat(g, "b", two, data = data2, model = model(sills[4:6]), nmax = nmax[2])
  g <- gstat(g, c("a", "b"), model = model(sills[7:9]))
  result <- as.data.frame(predict(g, targets, debug.level = 0, ...))
  out[paste0(name, c(".estimate", ".variance"))] <<- result[c("a.pred", "a.var")]
}
sills <- c(0.05, 0.5, 0.1, 0.3, 0.8, 0.2, -0.06, -0.5, 0.05)
joint("same_places", value ~ 1, elev ~ 1, meuse, meuse, sills)
joint("point", value ~ 1, elev ~ 1, firsts, seconds, sills)
joint("local", value ~ 1, elev ~ 1, firsts, seconds, sills, c(8, 14))
joint("local_wide", value ~ 1, elev ~ 1, firsts, seconds, sills, c(40, Inf))
joint("block", value ~ 1, elev ~ 1, firsts, seconds, sills, block = c(40, 40))
joint("block_local", value ~ 1, elev ~ 1, firsts, seconds, sills, c(8, 14), block = c(40, 40))

meuse$rank <- (rank(meuse$zinc) - 0.5) / 155
sills <- c(0.06, 0.12, 0.03, 0.01, 0.06, 0.01, 0.01, 0.07, 0.01)
joint("probability", I(zinc > 500) ~ 1, rank ~ 1, meuse, meuse, sills)
out$indicator.estimate <- krige(
  I(zinc > 500) ~ 1, ~ x + y, meuse, targets, model(sills[1:3]), debug.level = 0
)$var1.pred
store("cokriging", out)
