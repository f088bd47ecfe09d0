# Each of the project's targets beside its measured figure.

accuracy <- module("report-accuracy")
compare <- module("compare")
md <- module("markdown")
timings <- module("timings")

# `values` are one or more figures, which must all lie within the bounds; strictly, if `strict`.
target <- function(measure, values, least = -Inf, most = Inf, strict = FALSE, format = md$number) {
  bound <- function(x) if (identical(format, md$percent)) paste0(100 * x, "%") else signif(x, 3)
  goal <- if (is.finite(least) && is.finite(most)) {
    paste(bound(least), "to", bound(most))
  } else if (is.finite(least)) {
    paste(if (strict) "over" else "at least", bound(least))
  } else {
    paste(if (strict) "under" else "at most", bound(most))
  }
  met <- if (strict) values > least & values < most else values >= least & values <= most
  met <- if (length(met) == 0) NA else all(met)
  c(
    Measure = measure, Target = goal, Measured = toString(format(values)),
    Met = if (is.na(met)) "not measured" else if (met) "yes" else "**no**"
  )
}

signed <- function(x) md$fixed(x, 4, "+")

# mlabs against each of some other methods.
against <- function(suite, others, measure = "rmse", chosen = compare$task_names(suite)) {
  vapply(others, function(other) compare$against(suite, "mlabs", other, measure, chosen)[[1]], 0)
}

own <- function(suite, measure, chosen = compare$task_names(suite)) {
  mean(compare$values(suite, "mlabs", measure, chosen))
}

warned_share <- function(method) {
  counts <- accuracy$warning_counts(method)
  sum(counts$warned) / sum(counts$fits)
}

simulation_targets <- function() {
  cells <- compare$task_names("simulation")
  each <- vapply(cells, function(cell) compare$to_paper("simulation", "mlabs", cell)[[1]], 0)
  smooth <- cells[!startsWith(cells, "nonsmooth")]
  covered <- function(measure) {
    range(colMeans(compare$values("simulation", "mlabs", measure, smooth)))
  }
  growth <- vapply(c(1, 10), function(variance) {
    widths <- paste0("variance", variance, "_p", c(1000, 10))
    ends <- compare$values("sweep", "mlabs", "rmse", widths)
    mean(ends[, 1]) / mean(ends[, 2])
  }, 0)
  rbind(
    target("Simulations: RMSE over the paper's", compare$to_paper("simulation")[[1]], most = 0.92),
    target("The same in the worst cell", max(each), most = 1.03),
    target(
      "Simulations with the paper's prior and run, untuned: RMSE over the paper's",
      compare$to_paper("simulation", "mlabs_paper")[[1]],
      most = 1.2
    ),
    target(
      "Coverage of 95% prediction intervals: lowest and highest smooth cell",
      covered("cover_y"), 0.93, 0.97,
      format = md$percent
    ),
    target("The same for credible intervals", covered("cover_f"), 0.9, 0.98, format = md$percent),
    target("RMSE at p = 1000 over p = 10: noise variance 1, 10", growth, most = 1.15),
    target(
      "Pure noise: RMSE over the mean's", against("simple", "mean", "rmse", "noise"),
      most = 1.05
    ),
    target("Linear signal: RMSE over lm's", against("simple", "lm", "rmse", "linear"), most = 1.05)
  )
}

real_data_targets <- function() {
  trees <- c("ranger", "dbarts")
  gaps <- function(other) {
    kinds <- lapply(c("_random", "_informative"), grep, compare$task_names("missing"), value = TRUE)
    vapply(kinds, function(chosen) against("missing", other, "rmse", chosen), 0)
  }
  rbind(
    target("Boston, every fifth row held out: RMSE", own("simple", "rmse", "boston_holdout"),
      most = 4, strict = TRUE
    ),
    target(
      "The paper's regressions: RMSE over the paper's", compare$to_paper("regression")[[1]],
      most = 0.85
    ),
    target(
      "The paper's classifications: AUC minus that of ranger, dbarts",
      against("classification", trees, "auc"), 0,
      strict = TRUE, format = signed
    ),
    target(
      "The same for log loss", against("classification", trees, "log_loss"),
      most = 0, format = signed
    ),
    target("The paper's classifications: mean AUC", own("classification", "auc"), 0.945),
    target(
      "Factors: RMSE over that of one-hot mlabs, ranger, earth, dbarts",
      against("factors", c("mlabs_one_hot", "ranger", "earth", "dbarts")),
      most = 1, strict = TRUE
    ),
    target("Gaps, random and informative: RMSE over imputing", gaps("mlabs_impute"), most = 1),
    target("The same over dropping rows", gaps("mlabs_drop_rows"), most = 1, strict = TRUE),
    target("Default fits that warn of non-convergence", warned_share("mlabs"),
      most = 0.1, format = md$percent
    ),
    target("Fits of 100 moves that warn", warned_share("mlabs_short"), 0.9, format = md$percent)
  )
}

# A column's value for the method `top` over that for `bottom`, in each of `each` of a key.
over <- function(rows, column, top, bottom, key, each) {
  vapply(each, function(value) {
    rows <- rows[rows[[key]] == value, ]
    timings$pick(rows, column, method = top) / timings$pick(rows, column, method = bottom)
  }, 0)
}

small_targets <- function() {
  rows <- timings$small()
  rows <- rows[is.na(rows$iter), ]
  both <- c("friedman1_rsnr5", "complex_rsnr5")
  beside <- function(peer, least) {
    matched <- vapply(both, function(task) {
      timings$pick(rows, "seconds", task = task, method = peer) / timings$time_to_match(task, peer)
    }, 0)
    rbind(
      target(
        paste0("Default on Friedman 1, complex surface: times faster than ", peer),
        over(rows, "seconds", peer, "mlabs", "task", both), least
      ),
      target(
        paste0("RMSE there over ", peer, "'s"), over(rows, "rmse", "mlabs", peer, "task", both),
        most = 1, strict = TRUE
      ),
      target(paste0("Times faster to reach the error of ", peer, " there"), matched, 300)
    )
  }
  times_bass <- function(rows, column, method = "mlabs") {
    timings$pick(rows, column, method = method) / timings$pick(rows, column, method = "BASS")
  }
  effective <- function(columns) vapply(columns, times_bass, 0, rows = timings$ess())
  rbind(
    target(
      "Moves a second over BASS's: default prior, paper's prior",
      vapply(c("mlabs", "mlabs_paper"), times_bass, 0, rows = timings$moves(), column = "rate"), 200
    ),
    beside("BASS", 10),
    beside("dbarts", 5),
    target(
      "Effective draws a second over BASS's, chains pooled: sigma, f",
      effective(c("sigma_pooled", "f_pooled")), 100
    ),
    target("The same within chains", effective(c("sigma_within", "f_within")), 100)
  )
}

tall_targets <- function() {
  tall <- timings$tall()
  real <- timings$real()
  sets <- sort(unique(real$task))
  at <- function(n, column) timings$pick(tall, column, n = n, method = "mlabs")
  quotient <- function(rows, column, key, top, bottom) {
    rows[[column]][match(top, rows[[key]])] / rows[[column]][match(bottom, rows[[key]])]
  }
  threads <- timings$threads()
  speed_up <- vapply(c(1e4, 1e5, 1e6), function(n) {
    quotient(threads[threads$n == n, ], "seconds", "cores", 1, 2)
  }, 0)
  encoding <- timings$encoding()
  rbind(
    target(
      "Friedman 1 at 10,000 and 100,000 rows: times faster than dbarts",
      over(tall, "seconds", "dbarts", "mlabs", "n", c(1e4, 1e5)), 5
    ),
    target("RMSE there over dbarts's", over(tall, "rmse", "mlabs", "dbarts", "n", c(1e4, 1e5)),
      most = 1 / 3
    ),
    target(
      paste("Times faster than dbarts on large real data:", toString(sets)),
      over(real, "seconds", "dbarts", "mlabs", "task", sets), 1,
      strict = TRUE
    ),
    target("RMSE there over dbarts's", over(real, "rmse", "mlabs", "dbarts", "task", sets),
      most = 1, strict = TRUE
    ),
    target("A million rows: peak GB", at(1e6, "peak_mb") / 1000, most = 2, strict = TRUE),
    target("Its time over that at 100,000", at(1e6, "seconds") / at(1e5, "seconds"), most = 12),
    target(
      "Two threads over one: across chains, within a chain of 100,000 and a million rows",
      speed_up, 1.8
    ),
    target(
      "Four shards: RMSE over one fit's", quotient(timings$shards(), "rmse", "shards", 4, 1),
      most = 1.2
    ),
    target(
      "Encoding ten times the rows, the columns: growth of time",
      encoding$seconds[2:3] / encoding$seconds[1],
      most = 11
    ),
    target("The same for memory", encoding$added_mb[2:3] / encoding$added_mb[1], most = 11)
  )
}

blocks <- list(
  accuracy_targets = function() md$table(rbind(simulation_targets(), real_data_targets())),
  speed_targets = function() md$table(rbind(small_targets(), tall_targets()))
)
