# Data that was in view while the default was developed: packaged data sets, problems that a simple
# model solves, and data with gaps.

datasets <- module("datasets")
peers <- module("peers")$methods
scores <- module("scores")
variants <- module("variants")
from_package <- datasets$from_package

further <- list(
  `Los Angeles ozone` = from_package("earth", "ozone1", "O3"),
  `Processor speeds` = from_package("MASS", "cpus", "perf", c("name", "estperf"), log10),
  Earthquakes = from_package("datasets", "quakes", "mag"),
  Biomass = from_package("modeldata", "biomass", "HHV", c("sample", "dataset")),
  `Car prices` = from_package("modeldata", "car_prices", "Price"),
  `Blood-brain barrier` = function() {
    part <- function(name) datasets$packaged("caret", name, "BloodBrain")
    datasets$tidy(part("logBBB"), part("bbbDescr"))
  },
  Biopsies = from_package("MASS", "biopsy", "class", "ID"),
  Titanic = from_package("earth", "etitanic", "survived", transform = factor),
  `German credit` = from_package("caret", "GermanCredit", "Class"),
  `Alzheimer's disease` = from_package("modeldata", "ad_data", "Class"),
  Musk = from_package("kernlab", "musk", "Class"),
  `Cell images` = from_package("modeldata", "cells", "class", "case")
)

with_factors <- list(
  `Ames house prices` = from_package("modeldata", "ames", "Sale_Price", transform = log10),
  `Sacramento house prices` = from_package("modeldata", "Sacramento", "price", transform = log10),
  Servos = from_package("mlbench", "Servo", "Class"),
  `Highway mileage` = from_package("ggplot2", "mpg", "hwy", "cty"),
  Soldering = from_package("rpart", "solder", "skips", transform = sqrt)
)

boston <- from_package("MASS", "Boston", "medv")
concrete <- from_package("modeldata", "concrete", "compressive_strength")

# A linear signal in ten inputs, at RSNR 1 unless it is flat. Scored against noisy responses.
linear <- function(slopes) {
  function() {
    x <- matrix(stats::runif(1250 * 10), ncol = 10, dimnames = list(NULL, paste0("x", 1:10)))
    signal <- drop(x %*% slopes)
    sigma <- if (all(slopes == 0)) 1 else stats::sd(signal[1:250])
    data <- data.frame(y = stats::rnorm(1250, signal, sigma), x)
    list(list(train = data[1:250, ], test = data[-(1:250), ]))
  }
}

simple <- list(
  `Pure noise` = linear(rep(0, 10)),
  `A linear signal` = linear(c(5:1, rep(0, 5))),
  `Every fifth row of Boston` = function() {
    data <- boston()
    held_out <- seq_len(nrow(data)) %% 5 == 0
    list(list(train = data[!held_out, ], test = data[held_out, ]))
  }
)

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
    function() list(lapply(draw_split()[c("train", "test")], punch, informative))
  }
  names <- paste(name, "with", c("random", "informative"), "gaps")
  stats::setNames(lapply(c(FALSE, TRUE), task), names)
}

missing <- c(
  with_gaps("Friedman 1", function() mlabs::sim_friedman(1, n = 500)),
  with_gaps("Boston", function() datasets$cross_validation(boston(), 3)[[1]]),
  with_gaps("Concrete", function() datasets$cross_validation(concrete(), 3)[[1]])
)

suite <- function(title, tasks, replicates, own = NULL, others = NULL) {
  usual <- c("catboost", "lightgbm", "ranger", "dbarts", "earth")
  methods <- c(variants$methods[c("mlabs", own)], peers[c(usual, others)])
  list(
    title = title, tasks = tasks, methods = methods, score = scores$usual, replicates = replicates
  )
}

suites <- list(
  further = suite("Further real data", datasets$folded(further), 1),
  factors = suite("Factors", datasets$folded(with_factors), 1, "mlabs_one_hot"),
  simple = suite("Simple problems", simple, 5, others = c("lm", "mean")),
  missing = suite("Missing values", missing, 5, c("mlabs_impute", "mlabs_drop_rows"))
)
