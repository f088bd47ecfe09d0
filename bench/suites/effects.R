# Linear terms and groups, on simulated data. A method gives its own scores.

datasets <- module("datasets")
method <- module("families", "suites")$method
scores <- module("scores")

suite <- function(title, replicates, tasks, methods) {
  list(
    title = title, replicates = replicates, methods = methods,
    tasks = lapply(tasks, function(draw) function() list(draw())),
    score = scores$over_splits(function(task, result) result)
  )
}

# Where the truth is a linear mixed model. `arm` is constant within `id`, and `dose` is not.
mixed_task <- function(groups, family = "gaussian") {
  function() {
    id <- rep(1:60, sample(4:12, 60, replace = TRUE))
    n <- length(id)
    data <- data.frame(
      id, school = (id - 1) %/% 3, item = sample(25, n, replace = TRUE), arm = (id - 1) %/% 3 %% 2,
      dose = stats::rnorm(n), x = stats::rnorm(n)
    )
    effect <- function(levels, sd) stats::rnorm(max(levels) + 1, 0, sd)[levels + 1]
    link <- 0.5 * data$arm + 0.3 * data$dose + 0.5 * data$x + effect(id, 0.8) + switch(groups,
      "(dose | id)" = effect(id, 0.4) * data$dose,
      "(1 | school / id)" = effect(data$school, 0.6),
      "(1 | id) + (1 | item)" = effect(data$item, 0.6),
      0
    )
    data$y <- switch(family,
      gaussian = link + stats::rnorm(n),
      binomial = stats::rbinom(n, 1, stats::plogis(link)),
      poisson = stats::rpois(n, exp(link))
    )
    list(data = data, groups = groups, family = family)
  }
}

# Numbers get mlabs's default family. `rest` is how the formula gives it the covariate.
against_lme4 <- function(rest) {
  method("mlabs", function(task) {
    if (!requireNamespace("lme4", quietly = TRUE)) {
      datasets$unavailable("the package lme4 is not installed")
    }
    formula <- function(fixed) stats::as.formula(paste("y ~", fixed, "+", task$groups))
    family <- if (task$family != "gaussian") get(task$family, asNamespace("stats"))()
    peer <- if (is.null(family)) {
      lme4::lmer(formula("arm + dose + x"), task$data)
    } else {
      lme4::glmer(formula("arm + dose + x"), task$data, family)
    }
    peer <- stats::coef(summary(peer))[c("arm", "dose"), ]
    fit <- mlabs::mlabs(formula(paste("linear(arm + dose) +", rest)), task$data, family)
    ends <- stats::confint(fit, c("arm", "dose"))
    c(
      gap = abs(stats::coef(fit)[c("arm", "dose")] - peer[, 1]) / peer[, 2],
      width = (ends[, 2] - ends[, 1]) / (2 * stats::qnorm(0.975) * peer[, 2])
    )
  })
}

mixed <- suite(
  "Linear mixed models", 5,
  tasks = list(
    intercepts = mixed_task("(1 | id)"), slopes = mixed_task("(dose | id)"),
    nested = mixed_task("(1 | school / id)"), crossed = mixed_task("(1 | id) + (1 | item)"),
    logit = mixed_task("(1 | id)", "binomial"), poisson = mixed_task("(1 | id)", "poisson")
  ),
  methods = list(mlabs_linear = against_lme4("linear(x)"), mlabs = against_lme4("x"))
)

# A curved truth, and 100 groups of 10 rows. X5 is constant within a group. The test rows are of the
# same groups, and have no noise.
curved_task <- function(truth) {
  function() {
    levels <- data.frame(X5 = stats::runif(100), effect = stats::rnorm(100))
    id <- rep(1:100, 20)
    data <- data.frame(matrix(stats::runif(8000), 2000), X5 = levels$X5[id], id = factor(id))
    f <- truth(data)
    data$y <- 2 * f / stats::sd(f) + levels$effect[id] + c(stats::rnorm(1000), numeric(1000))
    list(train = data[1:1000, ], test = data[-(1:1000), ])
  }
}

test_error <- function(task, predicted) {
  c(rmse = scores$rmse(predicted, task$test$y))
}

python <- function(...) {
  suppressWarnings(system2(getOption("bench.python"), shQuote(c(...)), FALSE, FALSE))
}

gpboost <- method("base", function(task) {
  if (!nzchar(getOption("bench.python")) || python("-c", "import gpboost") != 0) {
    datasets$unavailable("--python does not name a Python that has gpboost")
  }
  files <- tempfile(c("train", "test", "predicted"))
  on.exit(unlink(files))
  Map(utils::write.csv, task, files[1:2], row.names = FALSE)
  stopifnot(python("bench/suites/effects-boosting.py", files) == 0)
  test_error(task, scan(files[[3]], quiet = TRUE))
})

curved <- suite(
  "Curves within groups", 3,
  tasks = list(
    `Friedman 1` = curved_task(function(d) {
      10 * sin(pi * d$X1 * d$X2) + 20 * (d$X3 - 0.5)^2 + 10 * d$X4 + 5 * d$X5
    }),
    Additive = curved_task(function(d) sin(5 * d$X1) + 2 * (d$X2 - 0.5)^2 + exp(d$X5)),
    Growth = curved_task(function(d) (1 + 2 * d$X5) * stats::plogis(10 * d$X1 - 3 - 4 * d$X2))
  ),
  methods = list(
    mlabs = method("mlabs", function(task) {
      test_error(task, stats::predict(mlabs::mlabs(y ~ . + (1 | id), task$train), task$test))
    }),
    gam = method("mgcv", function(task) {
      formula <- y ~ s(X1) + s(X2) + s(X3) + s(X4) + s(X5) + s(id, bs = "re")
      fit <- mgcv::gam(formula, data = task$train, method = "REML")
      test_error(task, stats::predict(fit, task$test))
    }),
    gpboost = gpboost
  )
)

# 200 rows and eight covariates. `assign` gives the treatment's log odds, and `weak` is the slope of
# each of four covariates that hardly show in the response.
trial_task <- function(assign, weak = 0, noise = function(data) stats::rnorm(200)) {
  function() {
    data <- data.frame(matrix(stats::runif(1600), 200))
    strong <- 2 * sin(5 * data$X1) + 2 * data$X2
    others <- (rowSums(data[3:6]) - 2) * sqrt(12)
    data$arm <- stats::rbinom(200, 1, stats::plogis(assign(strong - mean(strong), others)))
    data$y <- 0.4 * data$arm + strong + weak * others + noise(data)
    list(data = data, linear = c("arm", "X2", if (weak != 0) paste0("X", 3:6)))
  }
}

interval_scores <- function(estimate, ends) {
  c(error = estimate - 0.4, covers = ends[[1]] < 0.4 && 0.4 < ends[[2]], finds = ends[[1]] > 0)
}

intervals <- suite(
  "The effect of a treatment", 100,
  tasks = list(
    Randomised = trial_task(function(strong, others) 0),
    `Strong confounders` = trial_task(function(strong, others) strong),
    `Weak confounders` = trial_task(function(strong, others) 0.7 * others, 0.15),
    `Uneven skewed noise` = trial_task(function(strong, others) 0, noise = function(data) {
      (0.4 + 1.2 * data$X7) * (stats::rexp(200) - 1)
    })
  ),
  methods = list(
    mlabs = method("mlabs", function(task) {
      fit <- mlabs::mlabs(y ~ linear(arm) + ., task$data)
      interval_scores(stats::coef(fit)[["arm"]], stats::confint(fit))
    }),
    gam = method("mgcv", function(task) {
      formula <- stats::reformulate(c(task$linear, "s(X1)"), "y")
      arm <- summary(mgcv::gam(formula, data = task$data, method = "REML"))$p.table["arm", ]
      interval_scores(arm[[1]], arm[[1]] + stats::qnorm(c(0.025, 0.975)) * arm[[2]])
    })
  )
)

# 600 rows and six covariates. The `effect` of the arm is judged at 200 new rows.
varying_task <- function(effect, assign = function(data) 0) {
  function() {
    data <- data.frame(matrix(stats::runif(4800), 800))
    data$arm <- stats::rbinom(800, 1, stats::plogis(assign(data)))
    others <- 2 * sin(4 * data$X1) + 2 * data$X2 * data$X4
    data$y <- others + effect(data) * data$arm + stats::rnorm(800)
    new <- data[-(1:600), ]
    list(train = data[1:600, ], test = new, effect = rep_len(effect(new), 200))
  }
}

# `rows` has each row's estimate and interval, and `average` the interval of their mean.
effect_scores <- function(task, rows, average) {
  truth <- task$effect
  c(
    error = scores$rmse(rows[, 1], truth), covers = mean(rows[, 2] <= truth & truth <= rows[, 3]),
    covers_mean = average[[1]] <= mean(truth) && mean(truth) <= average[[2]]
  )
}

by_differences <- function(formula) {
  method("mlabs", function(task) {
    fit <- mlabs::mlabs(formula, task$train)
    at <- function(arm) rstantools::posterior_epred(fit, replace(task$test, "arm", arm))
    draws <- at(1) - at(0)
    ends <- function(values) stats::quantile(values, c(0.025, 0.975))
    effect_scores(task, cbind(colMeans(draws), t(apply(draws, 2, ends))), ends(rowMeans(draws)))
  })
}

varying <- suite(
  "An effect that varies", 50,
  tasks = list(
    `Small and constant` = varying_task(function(d) 0.15),
    Constant = varying_task(function(d) 0.3),
    Linear = varying_task(function(d) 0.1 + 0.6 * d$X2),
    `In a corner` = varying_task(function(d) {
      1.6 * stats::plogis(12 * d$X2 - 6) * stats::plogis(12 * d$X3 - 6)
    }),
    Confounded = varying_task(
      function(d) 0.3 + 0.6 * sin(4 * d$X1), function(d) 1.4 * sin(4 * d$X1) - 0.4
    )
  ),
  methods = list(
    mlabs = by_differences(y ~ linear(arm) + arm + .), mlabs_flexible = by_differences(y ~ .),
    grf = method("grf", function(task) {
      forest <- grf::causal_forest(task$train[1:6], task$train$y, task$train$arm, num.threads = 1)
      rows <- stats::predict(forest, task$test[1:6], estimate.variance = TRUE)
      average <- grf::average_treatment_effect(forest)
      z <- stats::qnorm(c(0.5, 0.025, 0.975))
      rows <- rows$predictions + outer(sqrt(rows$variance.estimates), z)
      effect_scores(task, rows, average[[1]] + z[-1] * average[[2]])
    })
  )
)

suites <- list(mixed = mixed, curved = curved, treatment = intervals, varying = varying)
