# The time of Shapley values, beside that of the fit that they explain.

cpu_seconds <- function(action) {
  gc()
  sum(system.time(action)[c("user.self", "sys.self")])
}

friedman <- function(n, p) {
  x <- matrix(stats::runif(n * p), n)
  f <- 10 * sin(pi * x[, 1] * x[, 2]) + 20 * (x[, 3] - 0.5)^2 + 10 * x[, 4] + 5 * x[, 5]
  data.frame(y = f + stats::rnorm(n), x)
}

# Rows to fit, and 1,000 to explain. The response comes first.
simulated <- function(n, p) list(train = friedman(n, p), new = friedman(1000, p))

# A fifth is held out, so that some of the explained rows lie beyond the training range.
observed <- function(data) {
  list(
    train = data[sample(nrow(data), round(0.8 * nrow(data))), ],
    new = data[sample(nrow(data), 1000, replace = TRUE), ]
  )
}

problems <- list(
  friedman_200 = function() simulated(200, 10),
  friedman_2000 = function() simulated(2000, 10),
  friedman_wide = function() simulated(500, 100),
  boston = function() observed(MASS::Boston[c(14, 1:13)]),
  quakes = function() observed(datasets::quakes[c(3, 1, 2, 4, 5)]),
  pima = function() observed(rbind(MASS::Pima.tr, MASS::Pima.te)[c(8, 1:7)]),
  iris = function() observed(datasets::iris[5:1])
)

#' The processor time of a default fit, and of `mlabs_explain()` for 1,000 rows. `error` is the
#' root mean square error of the values at 10 rows, as a share of their own, against the values
#' that those rows get alone.
shapley <- function(replicate, methods, scale) {
  do.call(rbind, lapply(utils::head(names(problems), ceiling(scale * length(problems))), \(task) {
    set.seed(50000L + replicate)
    rows <- problems[[task]]()
    fitting <- cpu_seconds(fit <- suppressWarnings(mlabs::mlabs(rows$train[-1], rows$train[[1]])))
    seconds <- cpu_seconds(found <- suppressWarnings(mlabs::mlabs_explain(fit, rows$new)))
    alone <- as.matrix(suppressWarnings(mlabs::mlabs_explain(fit, rows$new[2:11, ])))
    error <- sqrt(mean((as.matrix(found)[2:11, ] - alone)^2) / mean(alone^2))
    data.frame(replicate, task, fit_seconds = fitting, seconds, error)
  }))
}
