# Monotone functions, trends under autocorrelated errors, and public series held out in time.

datasets <- module("datasets")
method <- module("families", "suites")$method
scores <- module("scores")

with_band <- function(truth, fit, lwr = NA, upr = NA) {
  c(rmse = scores$rmse(fit, truth), covers = mean(lwr <= truth & truth <= upr))
}

mlabs_band <- function(fit, task, ...) {
  band <- stats::predict(fit, task$test, interval = "credible", ...)
  with_band(task$truth, band[, "fit"], band[, "lwr"], band[, "upr"])
}

gam_band <- function(fit, task) {
  link <- stats::predict(fit, task$test, se.fit = TRUE)
  at <- function(z) fit$family$linkinv(c(link$fit + z * link$se.fit))
  with_band(task$truth, at(0), at(-1.96), at(1.96))
}

# Inputs are uniform, with these `directions`. Without `noise`, `f` is the log odds of an event.
monotone_task <- function(rows, directions, f, noise = NULL) {
  function() {
    draw <- function(count) as.data.frame(matrix(stats::runif(count * length(directions)), count))
    mean_at <- function(x) if (is.null(noise)) stats::plogis(f(x)) else f(x)
    train <- draw(rows)
    test <- draw(1000)
    means <- mean_at(train)
    train$y <- if (is.null(noise)) {
      stats::rbinom(rows, 1, means)
    } else {
      stats::rnorm(rows, means, noise)
    }
    list(list(
      train = train, test = test, truth = mean_at(test), directions = directions,
      family = if (is.null(noise)) stats::binomial()
    ))
  }
}

# `wrappers` are the formats of a decreasing, a free and an increasing input.
shaped_formula <- function(task, wrappers) {
  stats::reformulate(sprintf(wrappers[task$directions + 2], names(task$test)), "y")
}

mlabs_with <- function(wrappers) {
  method("mlabs", function(task) {
    mlabs_band(mlabs::mlabs(shaped_formula(task, wrappers), task$train, task$family), task)
  })
}

boost <- function(task, x, new, ...) {
  model <- lightgbm::lgb.train(
    data = lightgbm::lgb.Dataset(data.matrix(x), label = task$train$y),
    params = list(
      objective = if (is.null(task$family)) "regression" else "binary", num_threads = 1,
      verbose = -1, ...
    )
  )
  with_band(task$truth, stats::predict(model, data.matrix(new), params = list(num_threads = 1)))
}

monotone <- list(
  title = "Monotone functions", replicates = 20,
  tasks = list(
    `Saturating dose` = monotone_task(100, 1:0, function(x) x$V1 / (0.1 + x$V1) * (1 + x$V2), 0.4),
    `Slope and jump` = monotone_task(200, 1, function(x) x$V1 + (x$V1 > 0.6), 0.5),
    `Two of five inputs` = monotone_task(300, c(1, -1, 0, 0, 0), function(x) {
      2 * stats::plogis(12 * (x$V1 - 0.5)) + exp(-4 * x$V2) * (1 + 2 * x$V3)
    }, 0.5),
    `Diminishing returns` = monotone_task(500, c(1, 1, 0), function(x) {
      log(0.2 + x$V1 + x$V2) + 0.5 * sin(6 * x$V3)
    }, 0.3),
    `Six inputs with little noise` = monotone_task(1000, c(1, 1, 1, -1, -1, 0), function(x) {
      (1 + x$V1) * sqrt(0.1 + x$V2 + x$V3) / (1 + x$V4 * x$V5) + x$V6 * (1 - x$V6)
    }, 0.05),
    Risk = monotone_task(500, c(1, -1, 0), function(x) 4 * x$V1^2 - 2 * sqrt(x$V2) + sin(5 * x$V3))
  ),
  methods = list(
    mlabs = mlabs_with(c("decreasing(%s)", "%s", "increasing(%s)")),
    mlabs_free = mlabs_with(rep("%s", 3)),
    scam = method("scam", function(task) {
      formula <- shaped_formula(task, c("s(%s, bs = 'mpd')", "s(%s)", "s(%s, bs = 'mpi')"))
      family <- if (is.null(task$family)) stats::gaussian() else task$family
      gam_band(scam::scam(formula, family, task$train), task)
    }),
    lightgbm = method("lightgbm", function(task) {
      boost(task, task$train[names(task$test)], task$test, monotone_constraints = task$directions)
    })
  ),
  score = scores$over_splits(function(task, result) result)
)

# Each series has `length` times, which are whole unless `uneven`. The errors' sd is 0.4.
trend_task <- function(length, correlation, f, series = 1, uneven = FALSE) {
  function() {
    one <- function(id) {
      t <- if (uneven) sort(stats::runif(length, 0, length)) else seq_len(length)
      carry <- function(last, kept) kept * last + sqrt(1 - kept^2) * stats::rnorm(1)
      errors <- Reduce(carry, correlation^diff(t), stats::rnorm(1), accumulate = TRUE)
      data.frame(id, t, y = f(t / length) + 0.4 * errors)
    }
    train <- do.call(rbind, lapply(seq_len(series), one))
    list(list(train = train, test = train, truth = f(train$t / length), uneven = uneven))
  }
}

trends <- list(
  title = "Trends under autocorrelated errors", replicates = 40,
  tasks = list(
    `A wave` = trend_task(150, 0.7, function(u) sin(3.75 * u)),
    `A line under slow errors` = trend_task(500, 0.9, function(u) 2 * u),
    `Uneven times` = trend_task(200, 0.7, function(u) 2 * u^2, uneven = TRUE),
    `Twenty series` = trend_task(15, 0.6, function(u) 1 - exp(-4 * u), series = 20),
    `Independent errors` = trend_task(150, 0, function(u) sin(3.75 * u))
  ),
  methods = list(
    mlabs = method("mlabs", function(task) {
      mlabs_band(mlabs::mlabs(y ~ t + ar1(t | id), task$train), task, re_formula = NA)
    }),
    gamm = method("mgcv", function(task) {
      structure <- if (task$uneven) nlme::corCAR1 else nlme::corAR1
      fit <- mgcv::gamm(y ~ s(t), data = task$train, correlation = structure(form = ~ t | id))
      gam_band(fit$gam, task)
    })
  ),
  score = scores$over_splits(function(task, result) result)
)

# The last `ahead` rows are forecast from those before, and so are those of two earlier origins.
# The peers are given the calendar as columns.
forecast_task <- function(load, ahead) {
  function() {
    data <- load()
    parts <- as.POSIXlt(data$date)
    data[c("time", "day", "weekday")] <- list(as.double(data$date), parts$yday, factor(parts$wday))
    lapply(nrow(data) - ahead * 1:3, function(last) {
      test <- data[last + seq_len(ahead), ]
      list(
        train = data[seq_len(last), ], test = test, truth = test$y,
        is_daily = all(diff(data$time) == 1)
      )
    })
  }
}

monthly <- function(series) {
  first <- as.Date(paste0(stats::start(series)[[1]], "-01-01"))
  function() data.frame(date = seq(first, by = "month", along.with = series), y = c(series))
}

mlabs_forecast <- function(formula) {
  method("mlabs", function(task) {
    band <- stats::predict(mlabs::mlabs(formula, task$train), task$test, interval = "prediction")
    with_band(task$truth, band[, "fit"], band[, "lwr"], band[, "upr"])
  })
}

forecasts <- list(
  title = "Forecasts", replicates = 1,
  tasks = list(
    `Carbon dioxide at Mauna Loa` = forecast_task(monthly(datasets::co2), 24),
    `Temperature at Nottingham` = forecast_task(monthly(datasets::nottem), 24),
    `Riders at Clark and Lake` = forecast_task(function() {
      rides <- utils::tail(datasets$packaged("modeldata", "Chicago"), 2000)
      data.frame(date = rides$date, y = rides$ridership)
    }, 90)
  ),
  methods = list(
    mlabs = mlabs_forecast(y ~ date + ar1(date)),
    mlabs_independent = mlabs_forecast(y ~ date),
    gam = method("mgcv", function(task) {
      terms <- c("s(time)", "s(day, bs = 'cc', k = 12)", if (task$is_daily) "weekday")
      fit <- mgcv::gam(
        stats::reformulate(terms, "y"), data = task$train, knots = list(day = c(0, 366)),
        method = "REML"
      )
      with_band(task$truth, stats::predict(fit, task$test))
    }),
    lightgbm = method("lightgbm", function(task) {
      columns <- c("time", "day", if (task$is_daily) "weekday")
      boost(task, task$train[columns], task$test[columns])
    })
  ),
  score = scores$over_splits(function(task, result) result)
)

suites <- list(monotone = monotone, trends = trends, forecasts = forecasts)
