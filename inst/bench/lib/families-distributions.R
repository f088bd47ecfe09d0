# Amounts, shares, grades and zeros on real data, by three-fold cross-validation. Numbers are scored
# by the CRPS of their predictive quantiles, which compares models with and without exact zeros.

datasets <- module("datasets")
tasks <- module("tasks")
real <- module("families-real")

probs <- (1:50 - 0.5) / 50

folded <- function(loaders) {
  lapply(loaders, function(load) function() tasks$cross_validation(load(), 3))
}

with_columns <- function(package, name, response, keep, transform = identity) {
  function() {
    data <- as.data.frame(datasets$packaged(package, name))
    datasets$tidy(transform(data[[response]]), data[keep])
  }
}

sampled <- function(load, rows) {
  function() {
    data <- load()
    data[sample.int(nrow(data), rows), ]
  }
}

# The prediction from a fit carries the CPU time of the fit alone.
own_method <- function(family, predict, recode = identity) {
  real$method("mlabs", function(split) {
    train <- split$train
    train$y <- recode(train$y)
    time <- system.time(fit <- mlabs::mlabs(y ~ ., train, family = family), FALSE)
    structure(predict(fit, split), fit_seconds = time[["user.self"]] + time[["sys.self"]])
  })
}

own_quantiles <- function(fit, split) predict(fit, split$test, type = "quantile", probs = probs)

fit_gam <- function(train, family) {
  mgcv::gam(real$count_formula(train, smooth = TRUE), family, train, method = "REML")
}

# Rows by `probs`, from a function of one probability and the rows' means.
quantiles_about <- function(model, test, quantile) {
  means <- as.vector(predict(model, test, type = "response"))
  vapply(probs, quantile, means, means)
}

gamma_quantiles <- function(model, test) {
  shape <- 1 / summary(model)$dispersion
  quantiles_about(model, test, function(p, means) stats::qgamma(p, shape, shape / means))
}

score_quantiles <- function(split, quantiles) {
  y <- split$test$y
  errors <- y - quantiles
  at <- function(p) quantiles[, which.min(abs(probs - p))]
  c(
    crps = 2 * mean(errors * (rep(probs, each = length(y)) - (errors < 0))),
    cover_90 = mean(at(0.05) <= y & y <= at(0.95)), fit_seconds = attr(quantiles, "fit_seconds")
  )
}

numbers_suite <- function(family, loaders, peers) {
  own <- list(
    mlabs = own_method(family, own_quantiles),
    mlabs_gaussian = own_method("gaussian", own_quantiles)
  )
  list(tasks = folded(loaders), methods = c(own, peers), score = score_quantiles)
}

amounts <- numbers_suite(
  "gamma",
  list(
    ozone = datasets$from_package("datasets", "airquality", "Ozone"),
    cpus = datasets$from_package("MASS", "cpus", "perf", c("name", "estperf")),
    wages = datasets$from_package("AER", "CPS1985", "wage", "age"),
    car_prices = datasets$from_package("modeldata", "car_prices", "Price", c("Saturn", "wagon"))
  ),
  list(
    glm = real$method("stats", function(split) {
      gamma_quantiles(stats::glm(y ~ ., stats::Gamma("log"), split$train, maxit = 100), split$test)
    }),
    gam = real$method("mgcv", function(split) {
      gamma_quantiles(fit_gam(split$train, stats::Gamma("log")), split$test)
    })
  )
)

percent <- function(y) y / 100

shares <- numbers_suite(
  "beta",
  list(
    prestige = datasets$from_package("carData", "Prestige", "prestige", "census", percent),
    boston = datasets$from_package("MASS", "Boston", "lstat", transform = percent),
    poverty = with_columns("ggplot2", "midwest", "percbelowpoverty", c(
      "state", "area", "popdensity", "percwhite", "perchsd", "percollege", "percprof", "inmetro"
    ), percent),
    lunch = with_columns("AER", "CASchools", "lunch", c(
      "grades", "students", "calworks", "expenditure", "income", "english", "read", "math"
    ), percent)
  ),
  list(betar = real$method("mgcv", function(split) {
    # It cannot fit an exact 0 or 1, and moves them in by `eps`: here, by half a row's share.
    model <- fit_gam(split$train, mgcv::betar(eps = min(
      0.5 / nrow(split$train), with(split$train, pmin(y, 1 - y)[y > 0 & y < 1])
    )))
    precision <- model$family$getTheta(TRUE)
    quantiles_about(model, split$test, function(p, means) {
      stats::qbeta(p, means * precision, (1 - means) * precision)
    })
  }))
)

zeros <- numbers_suite(
  "hurdle",
  list(
    spending = datasets$from_package("AER", "CreditCard", "expenditure", c("card", "share")),
    hours = with_columns("AER", "PSID1976", "hours", c(
      "youngkids", "oldkids", "age", "education", "hhours", "hwage", "unemp", "city", "experience"
    )),
    articles = datasets$from_package("pscl", "bioChemists", "art"),
    trips = datasets$from_package("AER", "RecreationDemand", "trips")
  ),
  list(
    tw = real$method("mgcv", function(split) {
      # The family finds its helpers only on the search path.
      if (!"mgcv" %in% .packages()) attachNamespace("mgcv")
      model <- fit_gam(split$train, mgcv::tw())
      t(vapply(predict(model, split$test, type = "response"), function(mean) {
        # Its simulation takes time in step with the mean.
        drawn <- mgcv::rTweedie(
          rep(min(mean, 10 * max(split$train$y)), 2000), model$family$getTheta(TRUE), model$sig2
        )
        stats::quantile(drawn, probs, names = FALSE)
      }, probs))
    }),
    ziP = real$method("mgcv", function(split) {
      if (any(split$train$y %% 1 != 0)) {
        datasets$unavailable("ziP takes only counts")
      }
      model <- fit_gam(split$train, mgcv::ziP())
      theta <- model$family$getTheta(TRUE)
      link <- as.vector(predict(model, split$test))
      positive <- -expm1(-exp(theta[[1]] + theta[[2]] * link))
      vapply(probs, function(p) {
        above <- pmin((1 - p) / positive, 1) * -expm1(-exp(link))
        ifelse(p > 1 - positive, pmax(stats::qpois(above, exp(link), FALSE), 1), 0)
      }, link)
    }),
    ranger = real$method("ranger", function(split) {
      forest <- ranger::ranger(y ~ ., split$train, quantreg = TRUE, num.threads = 1)
      predict(forest, split$test, type = "quantiles", quantiles = probs)$predictions
    })
  )
)

own_chances <- function(fit, split) predict(fit, split$test)

grades <- list(
  tasks = folded(list(
    housing = function() {
      data <- datasets$from_package("MASS", "housing", "Sat")()
      data[rep(seq_len(nrow(data)), data$Freq), names(data) != "Freq"]
    },
    marriage = datasets$from_package("AER", "Affairs", "rating", transform = ordered),
    diamonds = sampled(datasets$from_package("ggplot2", "diamonds", "cut", "clarity"), 900),
    values = sampled(datasets$from_package("carData", "WVS", "poverty"), 900)
  )),
  methods = list(
    mlabs = own_method("ordinal", own_chances),
    mlabs_multinomial = own_method("multinomial", own_chances),
    # It is here for its time alone.
    mlabs_gaussian = own_method("gaussian", recode = as.integer, function(fit, split) {
      matrix(NA_real_, nrow(split$test), nlevels(split$test$y))
    }),
    polr = real$method("MASS", function(split) {
      predict(MASS::polr(y ~ ., split$train), split$test, type = "probs")
    }),
    ocat = real$method("mgcv", function(split) {
      train <- split$train
      train$y <- as.integer(train$y)
      model <- fit_gam(train, mgcv::ocat(R = nlevels(split$train$y)))
      predict(model, split$test, type = "response")
    })
  ),
  score = function(split, chances) {
    own <- chances[cbind(seq_len(nrow(chances)), as.integer(split$test$y))]
    c(log_score = mean(log(pmax(own, 1e-4))), fit_seconds = attr(chances, "fit_seconds"))
  }
)

suites <- list(amounts = amounts, shares = shares, grades = grades, zeros = zeros)
