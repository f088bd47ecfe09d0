# The accuracy tasks, by suite. A task is a function of the folder of real data that draws a
# list of splits. A split has the data frames `train` and `test`, with the response `y` first,
# and on simulations the noise-free `truth` at the test rows.

datasets <- module("datasets")

#' The splits of one replicate of a task. The replicate's number is the seed.
splits <- function(suite, task, replicate, folder = NULL) {
  set.seed(replicate)
  suites[[suite]][[task]](folder)
}

#' Cross-validation splits, stratified by class if the response is a factor.
cross_validation <- function(data, folds = 5) {
  shuffled <- sample.int(nrow(data))
  if (is.factor(data$y)) {
    shuffled <- shuffled[order(data$y[shuffled])]
  }
  fold <- integer(nrow(data))
  fold[shuffled] <- rep_len(seq_len(folds), nrow(data))
  lapply(seq_len(folds), function(k) list(train = data[fold != k, ], test = data[fold == k, ]))
}

every_fifth <- function(data) {
  held_out <- seq_len(nrow(data)) %% 5 == 0
  list(train = data[!held_out, ], test = data[held_out, ])
}

cells <- function(name, simulate) {
  stats::setNames(
    lapply(c(5, 1), function(rsnr) function(folder) list(simulate(rsnr))),
    paste0(name, "_rsnr", c(5, 1))
  )
}

from_folder <- function(names) {
  sapply(names, simplify = FALSE, function(name) {
    function(folder) cross_validation(datasets$from_folder(name, folder))
  })
}

from_loaders <- function(loaders) {
  lapply(loaders, function(load) function(folder) cross_validation(load()))
}

# Every p keeps the first columns of one wide sample, so that errors pair up across p.
sweep <- function(variance, widths = c(5, 10, 30, 100, 300, 1000)) {
  narrowed <- function(p) {
    function(folder) {
      wide <- mlabs::sim_friedman(1, p = max(widths), sigma = sqrt(variance))
      kept <- seq_len(p + 1)
      list(list(train = wide$train[kept], test = wide$test[kept], truth = wide$truth))
    }
  }
  stats::setNames(lapply(widths, narrowed), paste0("variance", variance, "_p", widths))
}

# A linear signal in ten inputs, at RSNR 1 unless it is flat. Scored against noisy responses.
linear <- function(slopes) {
  function(folder) {
    x <- matrix(stats::runif(1250 * 10), ncol = 10, dimnames = list(NULL, paste0("x", 1:10)))
    signal <- drop(x %*% slopes)
    sigma <- if (all(slopes == 0)) 1 else stats::sd(signal[1:250])
    data <- data.frame(y = stats::rnorm(1250, signal, sigma), x)
    list(list(train = data[1:250, ], test = data[-(1:250), ]))
  }
}

# A fifth of each predictor is removed, from training and test rows alike: at random, or with
# a probability that grows with the value's rank.
with_gaps <- function(name, draw_split) {
  punch <- function(data, informative) {
    data[-1] <- lapply(data[-1], function(column) {
      chance <- if (informative) 0.4 * (rank(column) - 0.5) / length(column) else 0.2
      replace(column, stats::runif(length(column)) < chance, NA)
    })
    data
  }
  task <- function(informative) {
    function(folder) list(lapply(draw_split()[c("train", "test")], punch, informative))
  }
  stats::setNames(lapply(c(FALSE, TRUE), task), paste0(name, c("_random", "_informative")))
}

suites <- list(
  simulation = c(
    cells("radial", function(rsnr) mlabs::sim_hwang("radial", rsnr)),
    cells("complex", function(rsnr) mlabs::sim_hwang("complex", rsnr)),
    cells("nonsmooth", function(rsnr) mlabs::sim_imaizumi(rsnr)),
    cells("friedman1", function(rsnr) mlabs::sim_friedman(1, rsnr = rsnr)),
    cells("friedman2", function(rsnr) mlabs::sim_friedman(2, rsnr = rsnr)),
    cells("friedman3", function(rsnr) mlabs::sim_friedman(3, rsnr = rsnr))
  ),
  regression = from_folder(datasets$paper_regression),
  classification = from_folder(datasets$paper_classification),
  further = from_loaders(datasets$further),
  factors = from_loaders(datasets$with_factors),
  sweep = c(sweep(1), sweep(10)),
  simple = list(
    noise = linear(rep(0, 10)),
    linear = linear(c(5:1, rep(0, 5))),
    boston_holdout = function(folder) list(every_fifth(datasets$boston()))
  ),
  missing = c(
    with_gaps("friedman1", function() mlabs::sim_friedman(1, n = 500)),
    with_gaps("boston", function() cross_validation(datasets$boston(), 3)[[1]]),
    with_gaps("concrete", function() cross_validation(datasets$concrete(), 3)[[1]])
  )
)
