# Speed and memory on many rows. Each section gives the rows of one replicate.

datasets <- module("datasets")
measure <- module("measure")
scores <- module("scores")
variants <- module("variants")

friedman <- function(n, replicate) {
  set.seed(replicate)
  mlabs::sim_friedman(1, n = n)
}

#' One fit to Friedman 1 with the peak memory of its process, which includes R and the data.
tall_fit <- function(name, n, replicate) {
  measure$warm_up(name)
  row <- measure$fit_and_predict(name, friedman(n, replicate), replicate)
  data.frame(n = as.integer(n), row, peak_mb = measure$resident_mb("VmHWM"))
}

#' The section for `n` rows, for those of the chosen methods that are in `among`.
tall <- function(n, among = c("mlabs", "dbarts")) {
  function(replicate, methods, scale) {
    do.call(rbind, lapply(intersect(among, methods), function(name) {
      measure$in_new_process("speed-tall", "tall_fit", name, round(n * scale), replicate)
    }))
  }
}

# 1,000 random rows to test, and up to `rows` of the others to train.
real_split <- function(task, replicate, rows) {
  set.seed(replicate)
  data <- datasets$large[[task]]()
  data <- data[sample.int(nrow(data)), ]
  tested <- seq_len(min(1000, nrow(data) - 5000))
  list(train = utils::head(data[-tested, ], rows), test = data[tested, ])
}

#' Real data of up to 8,000 rows.
real <- function(replicate, methods, scale) {
  do.call(rbind, lapply(names(datasets$large), function(task) {
    split <- real_split(task, replicate, 8000 * scale)
    chosen <- intersect(c("mlabs", "dbarts"), methods)
    rows <- lapply(chosen, measure$fit_and_predict, split, replicate)
    data.frame(task, n = nrow(split$train), do.call(rbind, rows))
  }))
}

#' Real data of 2,000 rows: every method at its defaults, and mlabs at several fixed lengths.
trade <- function(replicate, methods, scale) {
  do.call(rbind, lapply(names(datasets$large), function(task) {
    split <- real_split(task, replicate, 2000 * scale)
    at <- function(name, ...) measure$fit_and_predict(name, split, replicate, ...)
    defaults <- lapply(methods, function(name) data.frame(task, iter = NA, at(name)))
    lengths <- lapply(as.integer(1500 * 4^(0:3)), function(iter) {
      data.frame(task, iter, at("mlabs", iter = iter))
    })
    do.call(rbind, c(defaults, lengths))
  }))
}

#' One thread and two: across the default four chains, and within a single chain.
threads <- function(replicate, methods, scale) {
  runs <- data.frame(n = as.integer(c(1e4, 1e5, 1e6) * scale), chains = c(4, 1, 1))
  runs <- merge(runs, data.frame(cores = 1:2))
  do.call(rbind, Map(function(n, chains, cores) {
    split <- friedman(n, replicate)
    row <- measure$fit_and_predict("mlabs", split, replicate, chains = chains, cores = cores)
    data.frame(n, chains, cores, row)
  }, runs$n, runs$chains, runs$cores))
}

#' One fit and four shards. The shards run in turn, so `seconds` is their total work.
shards <- function(replicate, methods, scale) {
  split <- friedman(20000 * scale, replicate)
  do.call(rbind, lapply(c(1, 4), function(shards) {
    set.seed(50000L + replicate)
    time <- measure$seconds(result <- variants$methods$mlabs$predict(split, shards = shards))
    found <- scores$replicate_scores(list(split), list(variants$with_intervals(split, result)))
    data.frame(
      n = nrow(split$train), shards, replicate,
      seconds = time, found[c("rmse", "cover_f", "cover_y")]
    )
  }))
}

# Numbers, factors and text in turn, each with gaps.
mixed_frame <- function(n, p) {
  columns <- lapply(seq_len(p), function(j) {
    column <- switch(j %% 3 + 1,
      sample(letters[1:5], n, replace = TRUE),
      stats::runif(n),
      factor(sample(letters[1:8], n, replace = TRUE))
    )
    replace(column, sample.int(n, n %/% 20), NA)
  })
  list2DF(c(list(y = stats::rnorm(n)), stats::setNames(columns, paste0("x", seq_len(p)))))
}

#' A fit of four moves, which leaves checking and encoding as its only cost. Memory is the rise
#' of the peak over what the process held with the data made.
encoding_fit <- function(n, p, replicate) {
  measure$warm_up("mlabs")
  set.seed(replicate)
  data <- mixed_frame(n, p)
  gc()
  before <- measure$resident_mb("VmRSS")
  time <- measure$seconds(variants$fit(data, chains = 1, iter = 4, warmup = 2, draws = 2))
  data.frame(n, p, replicate, seconds = time, added_mb = measure$resident_mb("VmHWM") - before)
}

encoding <- function(replicate, methods, scale) {
  rows <- as.integer(c(1e4, 1e5, 1e4) * scale)
  do.call(rbind, Map(function(n, p) {
    measure$in_new_process("speed-tall", "encoding_fit", n, p, replicate)
  }, rows, c(60L, 60L, 600L)))
}
