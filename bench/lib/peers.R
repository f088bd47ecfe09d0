# Other packages, on one thread and at their defaults unless a comment says otherwise. Each `fit_`
# function takes the training predictors, the response and the test predictors. It gives `fit`: the
# means, the event's chance, or a column of chances for each of three or more classes. If it has a
# predictive distribution, it also gives a function `quantiles()`.

prepare <- module("prepare")
probs <- module("scores")$probs

# `classes` is the least and most levels of a response that it takes; a number has none.
peer <- function(package, fit, classes = c(0, Inf), ready = identity) {
  predict <- function(split, ...) fit(split$train[-1], split$train$y, split$test[-1], ...)
  list(
    package = package, predict = predict,
    takes = function(y) classes[[1]] <= nlevels(y) && nlevels(y) <= classes[[2]],
    prepare = function(split) ready(prepare$impute(split)),
    describe = function(split, result) {
      if (is.factor(split$train$y)) {
        return(NULL)
      }
      own <- result$quantiles
      list(quantiles = if (is.null(own)) from_residuals(split, result$fit, predict) else own())
    }
  )
}

# A method without a distribution gets that of the errors of a second fit, at a fifth of the
# training rows that it is not given. This is split conformal prediction, about the whole fit.
from_residuals <- function(split, fit, predict) {
  held <- sample.int(nrow(split$train), nrow(split$train) %/% 5)
  inner <- list(train = split$train[-held, ], test = split$train[held, ])
  errors <- inner$test$y - predict(inner)$fit
  outer(fit, stats::quantile(errors, probs, names = FALSE, type = 6), "+")
}

as_label <- function(y) if (is.factor(y)) as.integer(y) - 1 else as.numeric(y)

# Of three choices, the one for a number, two classes or more.
by_kind <- function(y, ...) c(...)[[findInterval(nlevels(y), c(0, 2, 3))]]

as_fit <- function(values) {
  list(fit = if (NCOL(values) > 2) values else as.vector(as.matrix(values)[, NCOL(values)]))
}

some_rows <- function(x, most) sample.int(nrow(x), min(nrow(x), most))

fit_ranger <- function(x, y, new) {
  grow <- function(...) ranger::ranger(x = x, y = y, num.threads = 1, verbose = FALSE, ...)
  at_new <- function(forest, ...) stats::predict(forest, new, num.threads = 1, ...)$predictions
  c(as_fit(at_new(grow(probability = is.factor(y)))), quantiles = function() {
    at_new(grow(quantreg = TRUE), type = "quantiles", quantiles = probs)
  })
}

# With two-way interactions; its default is additive.
fit_earth <- function(x, y, new) {
  glm <- if (is.factor(y)) list(family = stats::binomial)
  model <- earth::earth(x, as_label(y), glm = glm, degree = 2)
  as_fit(stats::predict(model, new, type = "response"))
}

# dbarts starts from the residual variance of a linear fit, which wide data lacks.
fit_dbarts <- function(x, y, new) {
  sigma <- if (ncol(x) >= nrow(x) - 1) stats::sd(as_label(y)) else NA_real_
  model <- dbarts::bart(x, as_label(y), new, sigest = sigma, verbose = FALSE)
  draws <- model$yhat.test
  list(fit = colMeans(if (is.factor(y)) stats::pnorm(draws) else draws), quantiles = function() {
    with_noise <- function(f) stats::rnorm(4 * length(f), f, model$sigma)
    t(apply(draws, 2, function(f) stats::quantile(with_noise(f), probs)))
  })
}

fit_bart <- function(x, y, new) {
  type <- by_kind(y, "wbart", "pbart")
  utils::capture.output(
    model <- BART::gbart(as.matrix(x), as_label(y), as.matrix(new), type = type)
  )
  as_fit(if (is.factor(y)) model$prob.test.mean else model$yhat.test.mean)
}

fit_bass <- function(x, y, new) {
  as_fit(colMeans(stats::predict(BASS::bass(x, y, verbose = FALSE), new)))
}

fit_catboost <- function(x, y, new) {
  pool <- function(data, ...) {
    data[] <- lapply(data, function(column) {
      if (is.factor(column) && !is.ordered(column)) column else as.numeric(column)
    })
    catboost::catboost.load_pool(data, ..., thread_count = 1)
  }
  model <- catboost::catboost.train(pool(x, label = as_label(y)), params = list(
    loss_function = by_kind(y, "RMSE", "Logloss", "MultiClass"), thread_count = 1,
    logging_level = "Silent", allow_writing_files = FALSE
  ))
  type <- if (is.factor(y)) "Probability" else "RawFormulaVal"
  as_fit(catboost::catboost.predict(model, pool(new), prediction_type = type, thread_count = 1))
}

fit_lightgbm <- function(x, y, new) {
  unordered <- unname(which(vapply(x, function(v) is.factor(v) && !is.ordered(v), NA)))
  data <- lightgbm::lgb.Dataset(
    data.matrix(x), label = as_label(y), categorical_feature = if (length(unordered)) unordered
  )
  model <- lightgbm::lgb.train(data = data, params = list(
    objective = by_kind(y, "regression", "binary", "multiclass"),
    num_class = by_kind(y, 1, 1, nlevels(y)), num_threads = 1, verbose = -1
  ))
  as_fit(stats::predict(model, data.matrix(new), params = list(num_threads = 1)))
}

# The lasso, with the penalty that its own cross-validation finds best.
fit_glmnet <- function(x, y, new) {
  family <- by_kind(y, "gaussian", "binomial", "multinomial")
  model <- glmnet::cv.glmnet(as.matrix(x), y, family = family)
  as_fit(drop(stats::predict(model, as.matrix(new), s = "lambda.min", type = "response")))
}

# A Matern 5/2 process with learned noise, and a length scale for each of up to 50 columns, or else
# one for all. Its cost is cubic, so it learns from 1,000 rows and predicts from 4,000. The default
# bounds on the scales are widened, so that it can ignore a column, and its search stops once a step
# gains under 0.02% of the log likelihood.
fit_kriging <- function(x, y, new) {
  lowest <- vapply(x, min, 0)
  width <- pmax(vapply(x, max, 0) - lowest, 1e-12)
  # It needs more rows than columns, so wider data is turned onto its principal axes.
  axes <- if (ncol(x) >= nrow(x)) stats::prcomp(scale(x, lowest, width), rank. = nrow(x) - 1)
  unit <- function(data) {
    data <- scale(data, lowest, width)
    as.data.frame(if (is.null(axes)) data else stats::predict(axes, data))
  }
  krige <- function(rows, ...) {
    DiceKriging::km(
      design = unit(x[rows, ]), response = as.numeric(scale(y))[rows], covtype = "matern5_2",
      iso = ncol(x) > 50, ...
    )
  }
  each <- function(value) rep(value, if (ncol(x) > 50) 1 else ncol(x))
  learned <- krige(some_rows(x, 1000),
    nugget.estim = TRUE, parinit = each(sqrt(ncol(x)) / 2), lower = each(0.01), upper = each(100),
    control = list(trace = FALSE, pop.size = 5, factr = 1e12)
  )@covariance
  rows <- some_rows(x, 4000)
  model <- krige(rows,
    coef.cov = learned@range.val, coef.var = learned@sd2,
    noise.var = rep(learned@nugget, length(rows))
  )
  at_new <- function(...) stats::predict(model, unit(new), "SK", light.return = TRUE, ...)
  fit <- mean(y) + stats::sd(y) * at_new(se.compute = FALSE)$mean
  list(fit = fit, quantiles = function() {
    fit + outer(stats::sd(y) * sqrt(at_new()$sd^2 + learned@nugget), stats::qnorm(probs))
  })
}

# A process for classes, with a Gaussian kernel. Its cost is cubic, so it gets 2,000 rows.
fit_gausspr <- function(x, y, new) {
  rows <- some_rows(x, 2000)
  scaled <- scale(x)
  utils::capture.output(model <- kernlab::gausspr(scaled[rows, ], y[rows], scaled = FALSE))
  new <- scale(new, attr(scaled, "scaled:center"), attr(scaled, "scaled:scale"))
  as_fit(kernlab::predict(model, new, type = "probabilities"))
}

fit_lm <- function(x, y, new) as_fit(stats::predict(stats::lm(y ~ ., cbind(y, x)), new))

methods <- list(
  catboost = peer("catboost", fit_catboost),
  lightgbm = peer("lightgbm", fit_lightgbm),
  ranger = peer("ranger", fit_ranger),
  dbarts = peer("dbarts", fit_dbarts, c(0, 2), prepare$numeric_only),
  DiceKriging = peer("DiceKriging", fit_kriging, c(0, 0), prepare$numeric_only),
  kernlab = peer("kernlab", fit_gausspr, c(2, Inf), prepare$numeric_only),
  glmnet = peer("glmnet", fit_glmnet, ready = prepare$numeric_only),
  earth = peer("earth", fit_earth, c(0, 2)),
  BART = peer("BART", fit_bart, c(0, 2), prepare$numeric_only),
  BASS = peer("BASS", fit_bass, c(0, 0), prepare$drop_constant),
  lm = peer("stats", fit_lm, c(0, 0), prepare$numeric_only),
  mean = peer("base", function(x, y, new) as_fit(rep(mean(y), nrow(new))), c(0, 0))
)
