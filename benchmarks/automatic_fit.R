# Writes real data sets, their folds, and gstat's held-out predictions for automatic_fit.py.
suppressMessages({library(sp); library(gstat)})
folder <- commandArgs(TRUE)[1]
data(meuse); data(jura); data(sic97); data(sic2004); data(walker); data(coalash); data(oxford)
set.seed(1)

# Fold 0 is never held out. Sets without a published split get five random folds.
folded <- function(x, y, value) {
  rows <- na.omit(data.frame(x, y, value))
  cbind(rows, fold = sample(rep_len(1:5, nrow(rows))))
}
split <- function(train, test) {
  names(train) <- names(test) <- c("x", "y", "value")
  rbind(cbind(train, fold = 0), cbind(test, fold = 1))
}
frame <- function(points, field) data.frame(coordinates(points)[, 1:2], points[[field]])
metal <- function(rows, field) data.frame(rows$Xloc, rows$Yloc, log(rows[[field]]))

sets <- list(
  meuse_log_zinc = folded(meuse$x, meuse$y, log(meuse$zinc)),
  meuse_log_copper = folded(meuse$x, meuse$y, log(meuse$copper)),
  meuse_elevation = folded(meuse$x, meuse$y, meuse$elev),
  meuse_organic = folded(meuse$x, meuse$y, meuse$om),
  coalash = folded(coalash$x, coalash$y, coalash$coalash),
  oxford_ph = folded(oxford$XCOORD, oxford$YCOORD, oxford$PH1),
  oxford_cec = folded(oxford$XCOORD, oxford$YCOORD, oxford$CEC1),
  sic97 = split(frame(sic_obs, "rainfall"), frame(sic_full[!sic_full$ID %in% sic_obs$ID, ], "rainfall")),
  sic2004 = split(sic.val[c("x", "y", "dayx")], sic.test[c("x", "y", "dayx")]),
  walker = split(frame(walker, "V"), frame(walker.exh, "V")[sample(78000, 2000), ]))
for (field in c("Cd", "Co", "Ni", "Pb")) {
  sets[[paste0("jura_log_", field)]] <- split(metal(jura.pred, field), metal(jura.val, field))
}

for (name in names(sets)) {
  rows <- cbind(sets[[name]], spherical = NA, best = NA, variance = NA)
  for (fold in setdiff(rows$fold, 0)) {
    held <- rows$fold == fold
    train <- rows[!held, 1:3]
    lags <- variogram(value ~ 1, ~ x + y, train)
    predict <- function(families) {
      invisible(capture.output(model <- suppressWarnings(fit.variogram(lags, vgm(families)))))
      krige(value ~ 1, ~ x + y, train, rows[held, 1:2], model, debug.level = 0)
    }
    spherical <- predict("Sph")
    rows$spherical[held] <- spherical$var1.pred
    rows$variance[held] <- spherical$var1.var
    rows$best[held] <- tryCatch(predict(c("Sph", "Exp", "Mat"))$var1.pred, error = function(e) NA)
  }
  write.csv(rows, file.path(folder, paste0(name, ".csv")), row.names = FALSE, na = "nan")
}
