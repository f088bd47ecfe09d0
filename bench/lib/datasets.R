# Real data, and its splits. A loader gives a data frame with the response, `y`, first; classes are
# a factor, whose second level is the event if there are two. A split has the data frames `train`
# and `test`, and on simulations the noise-free `truth` at the test rows.

#' Signals that a job cannot be done here, which the runner reports and skips.
unavailable <- function(...) stop(errorCondition(paste0(...), class = "bench_unavailable"))

#' A data frame that ships with a package, in the data file `file`.
packaged <- function(package, name, file = name) {
  if (!nzchar(system.file(package = package))) {
    unavailable("the package ", package, " is not installed")
  }
  found <- new.env()
  utils::data(list = file, package = package, envir = found)
  found[[name]]
}

#' A loader of a packaged data frame, with the columns `keep` or without the columns `drop`.
from_package <- function(package, name, response, drop = NULL, transform = identity, keep = NULL,
                         gaps = FALSE) {
  function() {
    data <- as.data.frame(packaged(package, name))
    predictors <- if (is.null(keep)) setdiff(names(data), c(response, drop)) else keep
    tidy(transform(data[[response]]), data[predictors], gaps)
  }
}

#' The complete rows, or if `gaps` all that have a response.
tidy <- function(y, x, gaps = FALSE) {
  x[] <- lapply(x, function(column) if (is.character(column)) as_factor(column) else column)
  data <- data.frame(y = y, x)
  data <- droplevels(data[stats::complete.cases(if (gaps) data["y"] else data), ])
  structure(data, row.names = seq_len(nrow(data)))
}

# The order of levels matters to some peers, so it must not follow the locale.
as_factor <- function(text) factor(text, sort(unique(text), method = "radix"))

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

#' Tasks that cross-validate the data of some loaders.
folded <- function(loaders, folds = 5) {
  lapply(loaders, function(load) function() cross_validation(load(), folds))
}
