# What the report's pictures share.

#' Okabe and Ito's colours, which suit colour-blind readers.
colours <- c(
  mlabs = "#0072B2", catboost = "#D55E00", lightgbm = "#E69F00", ranger = "#009E73",
  dbarts = "#CC79A7", gp = "#56B4E9", glmnet = "#777777", BART = "#000000", BASS = "#777777"
)

#' Writes `man/figures/<name>.png`, of `size` in inches, and gives that path.
save <- function(name, size, drawing) {
  file <- paste0("man/figures/", name, ".png")
  grDevices::png(file, size[[1]], size[[2]], "in", res = 130, pointsize = 11)
  on.exit(grDevices::dev.off())
  graphics::par(mar = c(4, 4.2, 2, 0.8), mgp = c(2.9, 0.7, 0), las = 1, bty = "l", font.main = 1)
  force(drawing)
  file
}

#' An axis with a tick at each power of ten.
decades <- function(side) {
  ticks <- 10^(-3:6)
  graphics::axis(side, ticks, vapply(ticks, format, "", big.mark = ",", scientific = FALSE))
}

#' The line by which docs/benchmarks.md shows a picture.
in_docs <- function(file, caption) paste0("![", caption, "](../", file, ")")
