# mlabs at its defaults, and the variants that the default is compared with.

prepare <- module("prepare")

#' A fit, on one thread unless `cores` is given, and whether it raised the convergence warning.
fit <- function(data, ..., cores = 1) {
  warned <- FALSE
  model <- withCallingHandlers(
    mlabs::mlabs(y ~ ., data, ..., cores = cores, verbose = FALSE),
    mlabs_warning_convergence = function(condition) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  list(model = model, warned = warned)
}

#' Adds 95% intervals to a result. The first 500 test rows are enough to measure coverage.
with_intervals <- function(split, result) {
  new <- utils::head(split$test, 500)
  for (interval in c("credible", "prediction")) {
    result[[interval]] <- stats::predict(result$model, new, interval = interval)
  }
  result
}

# `settings()` gives further arguments of mlabs(); it is a function so that the peers can be run
# without mlabs installed.
variant <- function(settings = list, ready = identity, intervals = NULL) {
  list(
    package = "mlabs",
    binary = TRUE,
    prepare = ready,
    intervals = intervals,
    predict = function(split, ...) {
      result <- do.call(fit, c(list(quote(split$train)), settings(), list(...)))
      c(result, list(fit = stats::predict(result$model, split$test)))
    }
  )
}

#' The paper's run: one chain of 100,000 moves, half of them warm-up.
paper_run <- list(chains = 1, iter = 1e5, warmup = 5e4, draws = 1000)

# `override` replaces constants of the default that are not arguments of mlabs_prior().
switched <- function(..., override = NULL) {
  variant(function() {
    prior <- mlabs::mlabs_prior(...)
    prior$override <- override
    list(prior = prior)
  })
}

free_knots <- list(
  placement = rep("anchored", 12), degree = rep(0:3, 3), expansion = rep(c(0.1, 1, 3), each = 4)
)

#' The default with one ingredient switched off.
without <- list(
  shapes = switched(override = list(forms = free_knots)),
  learned_weights = switched(override = list(learn_weights = FALSE)),
  sparsity = switched(override = list(variables = c(1000, 0.01))),
  learned_phi = switched(override = list(phi = list(kind = "fixed", value = 1))),
  oblique = switched(oblique = FALSE),
  order3 = switched(override = list(max_order = 2)),
  background = switched(background = FALSE)
)
without$chains <- variant(function() list(chains = 1))
names(without) <- paste0("without_", names(without))

methods <- c(without, list(
  mlabs = variant(intervals = with_intervals),
  mlabs_paper = variant(function() c(list(prior = mlabs::mlabs_prior_paper(0:3, 2, 1)), paper_run)),
  mlabs_lark = variant(function() list(prior = mlabs::mlabs_prior_lark())),
  mlabs_lark_all = variant(function() {
    list(prior = mlabs::mlabs_prior_lark(c("gaussian", "laplace", "haar")))
  }),
  mlabs_short = variant(function() list(iter = 100, warmup = 50, draws = 200)),
  mlabs_one_hot = variant(ready = prepare$one_hot),
  mlabs_impute = variant(ready = prepare$impute),
  mlabs_drop_rows = variant(ready = prepare$drop_rows)
))
