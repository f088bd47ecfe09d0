# Survival curves on public data, and hazard ratios and curves in simulated trials.

datasets <- module("datasets")
method <- module("families", "suites")$method
scores <- module("scores")

# Curves are scored at 20 times, up to the upper decile of the follow-up. A row's weight at each is
# one over the Kaplan-Meier chance of being uncensored (Graf and others, 1999).
curve_task <- function(name, time, event, keep, file = name) {
  function() {
    all <- datasets$packaged("survival", name, file)
    all$event <- as.integer(eval(event, all))
    data <- datasets$tidy(all[[time]], all[c("event", keep)])
    times <- stats::quantile(data$y, 0.9, names = FALSE) * 1:20 / 20
    censoring <- survival::survfit(survival::Surv(y, 1 - event) ~ 1, data)
    uncensored <- function(at) c(1, censoring$surv)[findInterval(at, censoring$time) + 1]
    lapply(datasets$cross_validation(data), function(split) {
      alive <- outer(split$test$y, times, ">")
      weights <- alive / rep(uncensored(times), each = nrow(alive)) +
        (1 - alive) * split$test$event / uncensored(split$test$y * (1 - 1e-9))
      c(split, list(times = times, alive = alive, weights = weights))
    })
  }
}

# Curves with a row for each subject, at other times.
steps_at <- function(curves, known, times) cbind(1, curves)[, findInterval(times, known) + 1]

every <- survival::Surv(y, event) ~ .

hazards <- list(
  title = "Survival curves", replicates = 1,
  tasks = list(
    `Veterans' lung cancer` = curve_task(
      "veteran", "time", quote(status), c("trt", "celltype", "karno", "diagtime", "age", "prior"),
      "cancer"
    ),
    `Advanced lung cancer` = curve_task(
      "lung", "time", quote(status == 2), c("age", "sex", "ph.ecog", "ph.karno", "wt.loss"),
      "cancer"
    ),
    `Biliary cirrhosis` = curve_task("pbc", "time", quote(status == 2), c(
      "age", "sex", "ascites", "hepato", "edema", "bili", "albumin", "copper", "ast", "protime",
      "stage"
    )),
    Retinopathy = curve_task(
      "retinopathy", "futime", quote(status), c("laser", "eye", "age", "type", "trt", "risk")
    ),
    `Breast cancer` = curve_task("gbsg", "rfstime", quote(status), c(
      "age", "meno", "size", "grade", "nodes", "pgr", "er", "hormon"
    ), "cancer"),
    `Colon cancer` = curve_task("colon", "time", quote(ifelse(etype == 2, status, NA)), c(
      "rx", "sex", "age", "obstruct", "perfor", "adhere", "nodes", "differ", "extent", "surg"
    ), "cancer"),
    Gammopathy = curve_task(
      "mgus2", "futime", quote(death), c("age", "sex", "hgb", "creat", "mspike"), "cancer"
    )
  ),
  methods = list(
    mlabs = method("mlabs", function(split) {
      fit <- mlabs::mlabs(every, split$train, "hazard")
      stats::predict(fit, split$test, "survival", times = split$times)
    }),
    coxph = method("survival", function(split) {
      curves <- survival::survfit(survival::coxph(every, split$train, model = TRUE), split$test)
      steps_at(t(curves$surv), curves$time, split$times)
    }),
    ranger = method("ranger", function(split) {
      found <- stats::predict(ranger::ranger(every, split$train, num.threads = 1), split$test)
      steps_at(found$survival, found$unique.death.times, split$times)
    }),
    # Its default of a row for each subject and distinct time takes several times as long.
    BART = method("BART", function(split) {
      x <- function(rows) stats::model.matrix(~ 0 + ., rows[-(1:2)])
      utils::capture.output(fit <- BART::surv.bart(
        x(split$train), times = split$train$y, delta = split$train$event, x.test = x(split$test),
        K = 20
      ))
      between <- function(own) stats::approx(c(0, fit$times), c(1, own), split$times, rule = 2)$y
      t(apply(matrix(fit$surv.test.mean, fit$K), 2, between))
    })
  ),
  score = scores$over_splits(function(split, curves) {
    c(brier = mean(split$weights * (split$alive - curves)^2))
  })
)

# `total(t, d)` is the cumulative hazard of rows `d`. Survival is asked of ten rows in each arm, at
# two times. Recorded times are rounded up to a `step`, and a share of the rows enter `late`.
trial_task <- function(rows, total, log_ratio = NA, step = 0, late = 0) {
  function() {
    draw <- function(n) data.frame(arm = rep_len(0:1, n), x = stats::runif(n), z = stats::runif(n))
    train <- draw(rows)
    train$start <- stats::runif(rows) * (stats::runif(rows) < late)
    grid <- seq(0, 3, by = 0.002)
    levels <- total(train$start, train) + stats::rexp(rows)
    time <- 0.002 * (rowSums(vapply(grid, total, levels, train) < levels) - stats::runif(rows))
    end <- train$start + stats::runif(rows, 0.5, 2)
    if (step > 0) {
      time <- step * ceiling(time / step)
      end <- step * ceiling(end / step)
    }
    train[c("y", "event")] <- list(pmin(time, end), time <= end)
    test <- draw(20)
    times <- c(0.5, 1.25)
    truth <- exp(-vapply(times, total, test$x, test))
    list(list(train = train, test = test, times = times, truth = truth, log_ratio = log_ratio))
  }
}

risk <- function(d) exp(d$x - 0.5)
weibull <- function(t, d) t^1.5 * risk(d) * exp(-0.5 * d$arm)

of_trial <- function(task, ends, lower, upper) {
  c(
    covers_ratio = ends[[1]] <= task$log_ratio & task$log_ratio <= ends[[2]],
    width = if (is.na(task$log_ratio)) NA else diff(c(ends)),
    covers = mean(lower <= task$truth & task$truth <= upper)
  )
}

trials <- list(
  title = "Simulated trials", replicates = 60,
  tasks = list(
    Proportional = trial_task(300, weibull, -0.5),
    `An early peak` = trial_task(150, function(t, d) {
      (0.4 * (1 - exp(-8 * t)) + 0.4 * t) * risk(d) * exp(-0.7 * d$arm)
    }, -0.7),
    `Late entry` = trial_task(400, weibull, -0.5, late = 0.7),
    `Eight visits` = trial_task(400, weibull, -0.5, step = 0.25),
    Crossing = trial_task(400, function(t, d) 0.8 * t^ifelse(d$arm == 1, 0.6, 1.6) * risk(d)),
    `A delayed effect` = trial_task(500, function(t, d) {
      (t - 0.6 * d$arm * pmax(t - 0.5, 0)) * risk(d)
    })
  ),
  methods = list(
    mlabs = method("mlabs", function(task) {
      terms <- c("linear(arm)", if (is.na(task$log_ratio)) "arm", "x", "z")
      formula <- stats::reformulate(terms, quote(survival::Surv(start, y, event)))
      fit <- mlabs::mlabs(formula, task$train)
      band <- stats::predict(fit, task$test, "survival", "credible", times = task$times)
      of_trial(task, stats::confint(fit), band[, , "lwr"], band[, , "upr"])
    }),
    coxph = method("survival", function(task) {
      formula <- survival::Surv(start, y, event) ~ arm + x + z
      fit <- survival::coxph(formula, task$train, model = TRUE)
      band <- summary(survival::survfit(fit, task$test, conf.type = "log-log"), task$times)
      of_trial(task, stats::confint(fit, "arm"), t(band$lower), t(band$upper))
    })
  ),
  score = scores$over_splits(function(task, result) result)
)

suites <- list(hazards = hazards, trials = trials)
