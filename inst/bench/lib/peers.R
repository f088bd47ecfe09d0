# Other packages, on one thread and otherwise at their defaults. `predict(split, ...)` fits the
# training rows and gives `fit`: the mean, or the event's probability, at the test rows.

prepare <- module("prepare")

peer <- function(package, predict, binary = TRUE, ready = identity) {
  list(
    package = package,
    binary = binary,
    prepare = function(split) ready(if (anyNA(split$train)) prepare$impute(split) else split),
    predict = function(split, ...) {
      y <- split$train$y
      y <- if (is.factor(y)) as.integer(y) - 1 else as.numeric(y)
      fit <- predict(split$train[-1], y, split$test[-1], is.factor(split$train$y), ...)
      list(fit = as.vector(fit))
    }
  )
}

numeric_only <- function(split) prepare$drop_constant(prepare$one_hot(split))

quietly <- function(value) {
  utils::capture.output(invisible(value))
  value
}

fit_ranger <- function(x, y, new, binary, ...) {
  fit <- ranger::ranger(
    x = x, y = if (binary) factor(y) else y,
    probability = binary, num.threads = 1, verbose = FALSE, ...
  )
  predictions <- stats::predict(fit, new, num.threads = 1, verbose = FALSE)$predictions
  if (binary) predictions[, "1"] else predictions
}

fit_earth <- function(x, y, new, binary, ...) {
  glm <- if (binary) list(family = stats::binomial)
  stats::predict(earth::earth(x, y, glm = glm, ...), new, type = "response")
}

# dbarts and BART start from the residual variance of a linear fit, which wide data lacks.
first_sigma <- function(x, y) if (ncol(x) >= nrow(x) - 1) stats::sd(y) else NA_real_

fit_dbarts <- function(x, y, new, binary, ...) {
  fit <- dbarts::bart(x, y, new, sigest = first_sigma(x, y), verbose = FALSE, ...)
  if (binary) colMeans(stats::pnorm(fit$yhat.test)) else fit$yhat.test.mean
}

fit_bart <- function(x, y, new, binary, ...) {
  type <- if (binary) "pbart" else "wbart"
  fit <- quietly(BART::gbart(as.matrix(x), y, as.matrix(new), type = type, ...))
  if (binary) fit$prob.test.mean else fit$yhat.test.mean
}

fit_bass <- function(x, y, new, binary, ...) {
  colMeans(stats::predict(BASS::bass(x, y, verbose = FALSE, ...), new))
}

fit_softbart <- function(x, y, new, binary, ...) {
  fit <- quietly(SoftBart::softbart(as.matrix(x), y, as.matrix(new), verbose = FALSE, ...))
  fit$y_hat_test_mean
}

fit_catboost <- function(x, y, new, binary, ...) {
  settings <- list(
    loss_function = if (binary) "Logloss" else "RMSE", thread_count = 1, logging_level = "Silent",
    allow_writing_files = FALSE, ...
  )
  pool <- function(data, ...) {
    whole <- vapply(data, function(column) is.integer(column) || is.logical(column), NA)
    data[whole] <- lapply(data[whole], as.numeric)
    catboost::catboost.load_pool(data, ...)
  }
  fit <- catboost::catboost.train(pool(x, label = y), params = settings)
  type <- if (binary) "Probability" else "RawFormulaVal"
  catboost::catboost.predict(fit, pool(new), prediction_type = type, thread_count = 1)
}

fit_lightgbm <- function(x, y, new, binary, ...) {
  objective <- if (binary) "binary" else "regression"
  settings <- list(objective = objective, num_threads = 1, verbose = -1, ...)
  fit <- lightgbm::lgb.train(settings, lightgbm::lgb.Dataset(as.matrix(x), label = y))
  stats::predict(fit, as.matrix(new), params = list(num_threads = 1))
}

fit_lm <- function(x, y, new, binary) stats::predict(stats::lm(y ~ ., cbind(y, x)), new)

methods <- list(
  ranger = peer("ranger", fit_ranger),
  earth = peer("earth", fit_earth),
  earth_degree2 = peer("earth", function(...) fit_earth(..., degree = 2)),
  catboost = peer("catboost", fit_catboost),
  lightgbm = peer("lightgbm", fit_lightgbm, ready = numeric_only),
  dbarts = peer("dbarts", fit_dbarts),
  BART = peer("BART", fit_bart, ready = numeric_only),
  BASS = peer("BASS", fit_bass, binary = FALSE, ready = prepare$drop_constant),
  SoftBart = peer("SoftBart", fit_softbart, binary = FALSE, ready = numeric_only),
  lm = peer("stats", fit_lm, binary = FALSE, ready = numeric_only),
  mean = peer("base", function(x, y, new, binary) rep(mean(y), nrow(new)))
)
