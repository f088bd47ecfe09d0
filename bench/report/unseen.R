# The results on data that played no part in development.

compare <- module("compare")
md <- module("markdown")
pictures <- module("pictures")
store <- module("store")

peers <- c("catboost", "lightgbm", "ranger", "dbarts", "gp", "glmnet")
found <- sapply(
  c("loss", "rmse", "crps", "cover_90", "seconds", "rows", "ess", "warned"), compare$means,
  suite = "unseen", simplify = FALSE
)
is_number <- !is.na(found$rmse[, "mlabs"])

# A row for each method. Errors and times are multiples of mlabs's, on the data that both can fit.
by_method <- function() {
  methods <- c("mlabs", peers)
  over <- function(values) vapply(methods, function(method) 1 / compare$ratio(values, method), 0)
  beaten <- colSums(found$loss[, "mlabs"] < found$loss[, peers], na.rm = TRUE)
  md$table(cbind(
    Method = c("**mlabs**", compare$label(peers)),
    `RMSE, numbers` = md$fixed(over(found$loss[is_number, ])),
    `Log loss, classes` = md$fixed(over(found$loss[!is_number, ])),
    `mlabs is better on` = c("", paste(beaten, "of", colSums(!is.na(found$loss[, peers])))),
    CRPS = md$fixed(over(found$crps)),
    `90% intervals hold` = md$percent(colMeans(found$cover_90[is_number, methods])),
    Time = md$number(over(found$seconds), 2)
  ))
}

by_data <- function() {
  best <- compare$against_best(found$loss)
  md$table(cbind(
    Data = best$task, `Rows fitted` = md$count(round(found$rows[, "mlabs"])),
    Response = ifelse(is_number, "number", "class"), `Best peer` = compare$label(best$peer),
    `Error ratio` = md$fixed(best$ratio),
    `CRPS ratio` = md$fixed(compare$against_best(found$crps)$ratio),
    `90% intervals hold` = md$percent(found$cover_90[, "mlabs"]),
    Seconds = md$number(found$seconds[, "mlabs"], 2),
    `CatBoost's` = md$number(found$seconds[, "catboost"], 2)
  ))
}

mixing <- function() {
  sizes <- found$ess[, "mlabs"]
  md$wrap(
    "Of the 1,000 draws of a prediction, the median effective size was ",
    md$count(round(stats::median(sizes))), ", and ", md$count(round(min(sizes))),
    " on the worst data set. The convergence warning came at least once on ",
    sum(found$warned[, "mlabs"] > 0), " of the ", length(sizes), "."
  )
}

#' Each method's error against its time, on the data sets that every method can fit.
error_against_time <- function() {
  common <- stats::complete.cases(found$loss)
  loss <- found$loss[common, ]
  error <- 100 * (apply(loss / apply(loss, 1, min), 2, compare$geometric_mean) - 1)
  time <- apply(found$seconds[common, ], 2, compare$geometric_mean)
  pictures$save("error-against-time", c(4.8, 3.6), {
    graphics::plot(time, error,
      log = "x", xaxt = "n", xlim = range(time) * c(0.5, 3), ylim = c(0, 1.12 * max(error)),
      pch = 19, cex = 1.5, col = pictures$colours[names(time)], xlab = "Seconds to fit and predict",
      ylab = "Error above the best method's, %", main = paste(sum(common), "unseen data sets")
    )
    pictures$decades(1)
    bold <- names(time) == "mlabs"
    # These two lie close together, so their labels go to the left and below, and not above.
    side <- vapply(names(time), switch, 0, dbarts = 2, catboost = 1, 3)
    graphics::text(time, error, compare$label(names(time)), pos = side, font = 1 + bold)
  })
}

each_data_set <- function() {
  over <- found$loss[, peers] / found$loss[, "mlabs"]
  over <- pmin(over[order(apply(over, 1, min, na.rm = TRUE)), ], 1.5)
  file <- pictures$save("unseen", c(7.5, 6), {
    graphics::par(mar = c(3.8, 10.5, 2, 0.8))
    graphics::plot(NULL,
      xlim = c(min(over, na.rm = TRUE), 1.5), ylim = c(1, nrow(over)), log = "x", yaxt = "n",
      ylab = "", xlab = "A peer's error over that of mlabs, up to 1.5"
    )
    graphics::abline(h = seq_len(nrow(over)), col = "grey92")
    graphics::abline(v = 1, col = pictures$colours[["mlabs"]], lwd = 2)
    graphics::axis(2, seq_len(nrow(over)), rownames(over), tick = FALSE, cex.axis = 0.9)
    shapes <- c(15, 17, 18, 19, 4, 3)
    graphics::matpoints(over, row(over), pch = shapes, col = pictures$colours[peers], lwd = 2)
    graphics::legend("bottom", compare$label(peers),
      pch = shapes, col = pictures$colours[peers], horiz = TRUE, bty = "n", inset = 1, xpd = TRUE,
      cex = 0.85, text.width = NA
    )
  })
  pictures$in_docs(file, "Each peer's error over that of mlabs, on each data set")
}

# What the README says of the draws' worth, and of the time to score a row.
costs <- function() {
  use <- store$read("speed_use")
  md$wrap(
    "Its 1,000 draws of a prediction are worth about ",
    md$count(round(stats::median(found$ess[, "mlabs"]))), " independent ones, so the ends of ",
    "credible intervals are rougher than the predictions. Scoring one row takes ",
    md$number(1000 * mean(use$one), 1), " ms after a first call, where CatBoost takes ",
    md$number(1000 * mean(use$catboost), 1), "."
  )
}

blocks <- list(
  unseen_methods = by_method, unseen_data = by_data, unseen_mixing = mixing,
  unseen_picture = each_data_set, costs = costs
)
