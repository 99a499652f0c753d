# Shared by the scripts here. Each NAME.R writes NAME.csv; run `Rscript NAME.R` in this folder.
suppressMessages({library(sp); library(gstat)})
data(meuse)
meuse$value <- log(meuse$zinc)

# One line for each named vector: the name, then its numbers.
store <- function(name, vectors) {
  numbers <- sapply(vectors, function(v) paste(sprintf("%.12g", v), collapse = ","))
  header <- sprintf("# Written by %s.R with gstat %s", name, packageVersion("gstat"))
  writeLines(c(header, paste(names(vectors), numbers, sep = ",")), paste0(name, ".csv"))
}
