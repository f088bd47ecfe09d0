# The results of bench/speed.R.

compare <- module("compare")
md <- module("markdown")
pictures <- module("pictures")
store <- module("store")

#' A section's means over its replicates, for each value of the columns `keys`.
means <- function(section, keys) {
  rows <- store$read(paste0("speed_", section))
  stats::aggregate(rows[setdiff(names(rows), keys)], rows[keys], mean)
}

machine <- function(runs) {
  rows <- store$read("machine")
  rows <- rows[rows$runs == runs, ]
  md$wrap(
    "Hardware: ", rows$cores, " cores of an ", rows$cpu, " with ", toupper(rows$simd), "; ",
    rows$system, "; R ", rows$r, "."
  )
}

rows_picture <- function() {
  rows <- means("rows", c("n", "method"))
  methods <- intersect(names(pictures$colours), rows$method)
  titles <- c(seconds = "Seconds", peak_mb = "Peak memory, MB", rmse = "RMSE")
  file <- pictures$save("rows", c(9, 3.2), {
    graphics::layout(t(1:4), widths = c(3, 3, 3, 1.3))
    graphics::par(cex = 0.85, mar = c(3.8, 3.4, 2, 1))
    for (measure in names(titles)) {
      values <- tapply(rows[[measure]], rows[c("n", "method")], c)[, methods]
      graphics::matplot(as.numeric(rownames(values)), values,
        log = "xy", type = "o", lty = 1, lwd = 1 + (methods == "mlabs"), xaxt = "n", yaxt = "n",
        pch = 14 + seq_along(methods), col = pictures$colours[methods], xlab = "Rows", ylab = "",
        main = titles[[measure]]
      )
      pictures$decades(1)
      ticks <- graphics::axTicks(2)
      graphics::axis(2, ticks, vapply(ticks, format, "", big.mark = ",", scientific = FALSE))
    }
    graphics::par(mar = c(0, 0, 0, 0))
    graphics::plot.new()
    graphics::legend("left", compare$label(methods),
      col = pictures$colours[methods], pch = 14 + seq_along(methods), lty = 1, bty = "n"
    )
  })
  pictures$in_docs(file, "Time, memory and error against the number of rows")
}

million <- function() {
  rows <- means("rows", c("n", "method"))
  rows <- rows[rows$n == max(rows$n), ]
  rows <- rows[order(rows$method != "mlabs"), ]
  md$wrap("At ", md$count(rows$n[[1]]), " rows: ", paste0(
    compare$label(rows$method), " takes ", md$number(rows$seconds, 2), " s and ",
    md$number(rows$peak_mb / 1000, 2), " GB, for an RMSE of ", md$number(rows$rmse, 2),
    collapse = "; "
  ), ".")
}

parallel <- function() {
  threads <- means("threads", c("cores", "n"))
  gain <- threads$seconds[threads$cores == 1] / threads$seconds[threads$cores == 2]
  shards <- means("shards", "shards")
  md$items(c(
    paste0("Two threads speed a fit up by ", toString(paste(
      md$fixed(gain, 1), "times at", md$count(unique(threads$n)), "rows"
    )), "."),
    paste0(
      "Four shards of 20,000 rows have ", md$fixed(shards$rmse[[2]] / shards$rmse[[1]]),
      " times the error of one fit, for ", md$fixed(shards$seconds[[2]] / shards$seconds[[1]], 1),
      " times the work in all. Their 95% credible intervals hold ", md$percent(shards$cover_f[[2]]),
      " of the function, against ", md$percent(shards$cover_f[[1]]), "."
    )
  ))
}

events <- function() {
  rows <- means("events", "family")
  is_hazard <- rows$family == "hazard"
  ratio <- function(values) md$fixed(values[is_hazard] / values[!is_hazard], 1)
  md$wrap(
    "A hazard of 100,000 subjects takes ", ratio(rows$seconds), " times the time and ",
    ratio(rows$peak_mb), " times the memory of a Poisson fit of as many rows."
  )
}

use <- function() {
  rows <- means("use", "data")
  steps <- c(
    fit = "Fit", first = "First prediction", one = "One row", catboost = "One row, by CatBoost",
    many = "1,000 rows", intervals = "With prediction intervals",
    thinned = "The same with `ndraws = 100`", explain = "Their Shapley values"
  )
  times <- lapply(seq_len(nrow(rows)), function(k) md$number(unlist(rows[k, names(steps)]), 2))
  names(times) <- paste0(rows$data, ", ", md$count(rows$n), " rows")
  md$table(data.frame(Seconds = steps, times, check.names = FALSE))
}

# Every kind of hardware, with the results that came from it.
machines <- function() {
  rows <- store$read("machine")
  lines <- vapply(rows$runs, function(runs) paste(machine(runs), collapse = " "), "")
  sections <- split(rows$runs, sub("^Hardware: ", "", lines))
  md$items(paste0(names(sections), " Results: ", vapply(sections, toString, ""), "."))
}

blocks <- list(
  machines = machines,
  unseen_machine = function() machine("unseen"), speed_machine = function() machine("speed"),
  rows_picture = rows_picture, million = million, events = events, parallel = parallel, use = use
)
