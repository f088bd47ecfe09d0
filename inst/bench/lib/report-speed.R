# The speed tables of docs/benchmarks.md.

md <- module("markdown")
store <- module("store")
timings <- module("timings")

headings <- c(
  task = "Task", method = "Method", n = "Rows", p = "Columns", seconds = "Seconds", rmse = "RMSE",
  peak_mb = "Peak MB", added_mb = "Added MB", replicates = "Replicates", chains = "Chains",
  cores = "Threads", shards = "Shards", cover_f = "Credible coverage",
  cover_y = "Prediction coverage", moves = "Moves", rate = "Moves a second",
  sigma_pooled = "sigma, pooled", f_pooled = "f, pooled", sigma_within = "sigma, within chains",
  f_within = "f, within chains", fit_seconds = "Seconds to fit", error = "Error"
)

titled <- function(rows) {
  if (NROW(rows) > 0) {
    whole <- vapply(rows, is.integer, NA)
    rows[whole] <- lapply(rows[whole], md$count)
    shares <- startsWith(names(rows), "cover_")
    rows[shares] <- lapply(rows[shares], md$percent)
    known <- names(rows) %in% names(headings)
    names(rows)[known] <- headings[names(rows)[known]]
  }
  md$table(rows)
}

machine <- function() {
  rows <- store$read("machine")
  if (is.null(rows)) {
    return(md$table(NULL))
  }
  paste0(
    "Hardware: ", rows$cores, " cores of an ", rows$cpu, ", with `", rows$simd,
    "` instructions; ", rows$system, "; R ", rows$r, "."
  )
}

defaults <- function() {
  rows <- timings$small()
  titled(rows[is.na(rows$iter), names(rows) != "iter"])
}

loops <- function() {
  rows <- timings$means("loops", c("operation", "simd"), "nanoseconds")
  relative_to <- function(simd) {
    base <- rows[rows$simd == simd, ]
    base$nanoseconds[match(rows$operation, base$operation)] / rows$nanoseconds
  }
  table <- cbind(
    Operation = rows$operation, Instructions = rows$simd,
    `Nanoseconds a value` = md$number(rows$nanoseconds),
    `Times the plain loop` = md$number(relative_to("plain")),
    `Share of the limit` = md$percent(relative_to("limit"))
  )
  md$table(table[rows$simd != "limit", , drop = FALSE])
}

# What the largest measured fit implies if time and memory grow in step with the rows.
projection <- function(goal = 1e8) {
  rows <- timings$tall()
  rows <- rows[rows$method == "mlabs", ]
  if (nrow(rows) == 0) {
    return(md$table(NULL))
  }
  largest <- rows[which.max(rows$n), ]
  shards <- c(1, 10, 100)
  growth <- goal / shards / largest$n
  md$table(cbind(
    Shards = shards, `Rows a shard` = md$count(goal / shards),
    `Minutes a worker` = md$number(largest$seconds * growth / 60, 2),
    `GB a worker` = md$number(largest$peak_mb * growth / 1000, 2)
  ))
}

#' Draws error against time on Friedman 1 into a PNG file.
plot_error_against_time <- function(file) {
  rows <- timings$small()
  rows <- rows[rows$task == "friedman1_rsnr5", ]
  chains <- rows[!is.na(rows$iter), ]
  chains <- chains[order(chains$iter), ]
  others <- rows[is.na(rows$iter), ]
  grDevices::png(file, width = 1200, height = 760, res = 150)
  on.exit(grDevices::dev.off())
  graphics::par(mar = c(4.2, 4.2, 2.5, 1), las = 1)
  graphics::plot(rows$seconds, rows$rmse,
    type = "n", log = "xy", xaxt = "n", xlim = range(rows$seconds) * c(0.8, 3),
    ylim = range(rows$rmse) * c(0.7, 1.1), main = "Friedman 1, 250 rows, one thread",
    xlab = "Seconds to fit and predict", ylab = "RMSE against the true function"
  )
  graphics::axis(1, 10^(-3:2), c("0.001", "0.01", "0.1", "1", "10", "100"))
  blue <- "#0072B2"
  colours <- ifelse(others$method == "mlabs", blue, "#333333")
  graphics::lines(chains$seconds, chains$rmse, type = "o", col = blue, cex = 0.6)
  graphics::points(others$seconds, others$rmse, pch = 19, col = colours)
  labels <- sub("^mlabs$", "mlabs, default", others$method)
  side <- c(mlabs = 1, dbarts = 2, BART = 3)[others$method]
  side[is.na(side)] <- 4
  graphics::text(others$seconds, others$rmse, labels, pos = side, col = colours, cex = 0.9)
  graphics::legend("bottomleft", "mlabs, one chain of growing length",
    col = blue, lty = 1, pch = 1, bty = "n", cex = 0.9
  )
}

error_against_time <- function() {
  if (nrow(timings$small()) == 0) {
    return(md$table(NULL))
  }
  plot_error_against_time(file.path("docs", "error-against-time.png"))
  "![RMSE against seconds for mlabs and each peer, on log scales](error-against-time.png)"
}

blocks <- list(
  machine = machine,
  defaults = defaults,
  error_against_time = error_against_time,
  moves = function() titled(timings$moves()),
  ess = function() titled(timings$ess()),
  tall = function() titled(timings$tall()),
  real = function() titled(timings$real()),
  threads = function() titled(timings$threads()),
  shards = function() titled(timings$shards()),
  explain = function() titled(timings$explain()),
  encoding = function() titled(timings$encoding()),
  loops = loops,
  projection = projection
)
