# The speed tables of docs/benchmarks.md.

md <- module("markdown")
store <- module("store")
timings <- module("timings")

blue <- "#0072B2"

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

# One task's chains of fixed length as a line, and each method's defaults as a point.
draw_error_against_time <- function(rows, title, error, room) {
  chains <- rows[!is.na(rows$iter), ]
  chains <- chains[order(chains$iter), ]
  others <- rows[is.na(rows$iter), ]
  graphics::par(mar = c(4.2, 4.6, 2.5, 1), mgp = c(3.2, 0.8, 0), las = 1)
  graphics::plot(rows$seconds, rows$rmse,
    type = "n", log = "xy", xaxt = "n", xlim = range(rows$seconds) * c(0.8, 3),
    ylim = range(rows$rmse) * room, main = title, xlab = "Seconds to fit and predict", ylab = error
  )
  graphics::axis(1, 10^(-3:2), c("0.001", "0.01", "0.1", "1", "10", "100"))
  colours <- ifelse(others$method == "mlabs", blue, "#333333")
  graphics::lines(chains$seconds, chains$rmse, type = "o", col = blue, cex = 0.6)
  graphics::points(others$seconds, others$rmse, pch = 19, col = colours)
  labels <- sub("^mlabs$", "mlabs, default", others$method)
  side <- c(mlabs = 1, dbarts = 2, BART = 3)[others$method]
  side[is.na(side)] <- 4
  graphics::text(others$seconds, others$rmse, labels, pos = side, col = colours, cex = 0.9)
}

figure <- function(rows, file, size, caption, draw) {
  if (nrow(rows) == 0) {
    return(md$table(NULL))
  }
  grDevices::png(file.path("docs", file), width = size[[1]], height = size[[2]], res = 150)
  on.exit(grDevices::dev.off())
  draw(rows)
  paste0("![", caption, "](", file, ")")
}

error_against_time <- function() {
  caption <- "RMSE against seconds for mlabs and each peer, on log scales"
  figure(timings$small(), "error-against-time.png", c(1200, 760), caption, function(rows) {
    draw_error_against_time(
      rows[rows$task == "friedman1_rsnr5", ], "Friedman 1, 250 rows, one thread",
      "RMSE against the true function", c(0.7, 1.1)
    )
    graphics::legend("bottomleft", "mlabs, one chain of growing length",
      col = blue, lty = 1, pch = 1, bty = "n", cex = 0.9
    )
  })
}

trade <- function() {
  caption <- "Test RMSE against seconds on three real data sets, on log scales"
  figure(timings$trade(), "real-error-against-time.png", c(1500, 560), caption, function(rows) {
    graphics::par(mfrow = c(1, 3), cex = 0.75)
    for (task in unique(rows$task)) {
      draw_error_against_time(rows[rows$task == task, ], task, "Test RMSE", c(0.97, 1.02))
    }
  })
}

blocks <- list(
  machine = machine,
  defaults = defaults,
  error_against_time = error_against_time,
  trade = trade,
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
