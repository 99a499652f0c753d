# Cross-validation of Meuse log(zinc), and its block means at the samples.
source("common.R")
coordinates(meuse) <- ~ x + y
model <- vgm(0.59, "Sph", 900, 0.05)
out <- list()
keep <- function(name, found) {
  columns <- as.data.frame(found@data)
  out[paste0(name, c(".estimate", ".variance", ".zscore"))] <<- columns[c(1, 2, 5)]
}
check <- function(name, formula, ...) keep(name, krige.cv(formula, meuse, model, verbose = FALSE, ...))
check("ordinary", value ~ 1)
check("simple", value ~ 1, beta = 5.9)
check("universal", value ~ x + y)
check("local", value ~ 1, nmax = 12)
check("folds", value ~ 1, nfold = seq_len(155) %% 5 + 1)
check("large_folds", value ~ 1, nfold = seq_len(155) %% 2 + 1, nmax = 12)

g <- gstat(NULL, "a", value ~ 1, data = meuse, model = model)
g <- gstat(g, "b", log(lead) ~ 1, data = meuse, model = vgm(0.5, "Sph", 900, 0.06))
g <- gstat(g, c("a", "b"), model = vgm(0.5, "Sph", 900, 0.04))
keep("cokriging", gstat.cv(g, verbose = FALSE, debug.level = 0))

blocks <- function(data, at) krige(value ~ 1, data, at, model, block = c(100, 100), debug.level = 0)$var1.pred
out$block.observed <- blocks(meuse, meuse)
out$block.estimate <- sapply(seq_len(155), function(i) blocks(meuse[-i, ], meuse[i, ]))
store("validation", out)
