# The README's pictures and example.

datasets <- module("datasets")
pictures <- module("pictures")
unseen <- module("unseen", "report")

band <- function() {
  crash <- datasets$packaged("MASS", "mcycle")
  fit <- mlabs::mlabs(accel ~ times, crash, seed = 1)
  times <- seq(min(crash$times), max(crash$times), length.out = 300)
  ends <- stats::predict(fit, data.frame(times), interval = "prediction", level = 0.9)
  blue <- pictures$colours[["mlabs"]]
  pictures$save("band", c(4.8, 3.6), {
    graphics::plot(crash,
      type = "n", ylim = range(ends, crash$accel), xlab = "Milliseconds after impact",
      ylab = "Acceleration, g", main = "A default fit, with its 90% prediction band"
    )
    graphics::polygon(c(times, rev(times)), c(ends[, "lwr"], rev(ends[, "upr"])),
      col = grDevices::adjustcolor(blue, 0.2), border = NA
    )
    graphics::lines(times, ends[, "fit"], col = blue, lwd = 2)
    graphics::points(crash, pch = 16, cex = 0.6)
  })
}

side_by_side <- function() {
  sprintf(
    "<img src=\"%s\" width=\"49%%\" alt=\"%s\">",
    c(unseen$error_against_time(), band()),
    c("Error against time, for mlabs and six peers", "A fit whose band follows the data")
  )
}

example_code <- c(
  "library(mlabs)",
  "fit <- mlabs(Ozone ~ ., airquality, family = Gamma(\"log\"), seed = 1) # ozone is positive",
  "predict(fit, airquality[4:5, ], interval = \"prediction\") # row 5 has no Solar.R",
  "par(mfrow = c(1, 3))",
  "plot(mlabs_importance(fit))",
  "plot(mlabs_effects(fit, \"Temp\"))",
  "plot(mlabs_effects(fit, c(\"Wind\", \"Temp\")))"
)

# The code with what it prints, and the picture that it draws.
example <- function() {
  scope <- new.env(parent = globalenv())
  file <- pictures$save("README-example", c(8, 2.6), lines <- lapply(example_code, function(line) {
    c(line, sprintf("#> %s", utils::capture.output(eval(str2lang(line), scope))))
  }))
  c("```r", unlist(lines), "```", "", paste0("![Importance and effects on ozone](", file, ")"))
}

blocks <- list(readme_pictures = side_by_side, readme_example = example)
