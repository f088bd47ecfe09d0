# mlabs at its defaults, and the variants that the default is compared with.

prepare <- module("prepare")
scores <- module("scores")

#' A method. `settings(train)` gives further arguments of mlabs(), as does `...` of `predict`.
variant <- function(settings = function(train) NULL, ready = identity, describe = NULL) {
  predict <- function(split, ..., cores = 1) {
    arguments <- c(list(y ~ ., quote(split$train), cores = cores, ...), settings(split$train))
    warned <- FALSE
    model <- withCallingHandlers(
      do.call(mlabs::mlabs, arguments),
      mlabs_warning_convergence = function(condition) warned <<- TRUE
    )
    list(
      model = model, fit = stats::predict(model, split$test, cores = cores), warned = warned,
      setting = attr(arguments$prior, "setting")
    )
  }
  list(package = "mlabs", prepare = ready, predict = predict, describe = describe)
}

#' 95% intervals. The first 500 test rows are enough to measure their coverage.
intervals <- function(split, result) {
  sapply(c("credible", "prediction"), simplify = FALSE, function(interval) {
    stats::predict(result$model, utils::head(split$test, 500), interval = interval)
  })
}

#' Predictive quantiles of a number, and the median effective size of the draws at 50 rows.
distribution <- function(split, result) {
  draws <- rstantools::posterior_epred(result$model, newdata = utils::head(split$test, 50))
  sizes <- apply(matrix(draws, nrow(draws)), 2, function(one) {
    posterior::ess_bulk(matrix(one, ncol = 4))
  })
  list(ess = stats::median(sizes, na.rm = TRUE), quantiles = if (!is.factor(split$test$y)) {
    stats::predict(result$model, split$test, type = "quantile", probs = scores$probs)
  })
}

#' The paper's run: one chain of 100,000 moves, half of them warm-up.
paper_run <- list(chains = 1, iter = 1e5, warmup = 5e4, draws = 1000)

# The paper's search: the best of its 144 settings by five-fold cross-validation.
searched <- function(train) {
  degrees <- c(as.list(0:3), utils::combn(0:3, 2, simplify = FALSE), list(0:2, 0:3))
  grid <- expand.grid(degrees = degrees, max_order = 1:3, expansion = c(0.1, 1, 2, 3))
  priors <- Map(mlabs::mlabs_prior_paper, grid$degrees, grid$max_order, grid$expansion)
  names(priors) <- sprintf(
    "degrees %s; order %d; expansion %g",
    vapply(grid$degrees, paste, "", collapse = " "), grid$max_order, grid$expansion
  )
  study <- do.call(mlabs::mlabs_cv, c(list(y ~ ., train, priors), paper_run))
  best <- study$summary$prior[[which.min(study$summary$rmse)]]
  c(list(prior = structure(priors[[best]], setting = best)), paper_run)
}

methods <- list(
  mlabs = variant(),
  mlabs_paper = variant(function(train) {
    c(list(prior = mlabs::mlabs_prior_paper(0:3, 2, 1)), paper_run)
  }),
  mlabs_searched = variant(searched),
  mlabs_lark = variant(function(train) list(prior = mlabs::mlabs_prior_lark())),
  mlabs_one_hot = variant(ready = prepare$one_hot),
  mlabs_impute = variant(ready = prepare$impute),
  mlabs_drop_rows = variant(ready = prepare$drop_rows)
)
