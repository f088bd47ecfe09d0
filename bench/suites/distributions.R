# Amounts, shares, grades and zeros on real data, by three-fold cross-validation. Numbers are scored
# by the CRPS of their predictive quantiles, which compares models with and without exact zeros.

datasets <- module("datasets")
families <- module("families", "suites")
scores <- module("scores")
from_package <- datasets$from_package
method <- families$method
probs <- scores$probs

sampled <- function(load, rows) {
  function() {
    data <- load()
    data[sample.int(nrow(data), rows), ]
  }
}

own_method <- function(family, predict) {
  method("mlabs", function(split) predict(mlabs::mlabs(y ~ ., split$train, family = family), split))
}

own_quantiles <- function(fit, split) predict(fit, split$test, type = "quantile", probs = probs)

fit_gam <- function(train, family) {
  mgcv::gam(families$full_formula(train, smooth = TRUE), family, train, method = "REML")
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

numbers_suite <- function(title, family, loaders, peers) {
  own <- list(mlabs = own_method(family, own_quantiles))
  list(
    title = title, replicates = 1, tasks = datasets$folded(loaders, 3), methods = c(own, peers),
    score = scores$over_splits(function(split, result) scores$of_quantiles(result, split$test$y))
  )
}

amounts <- numbers_suite(
  "Positive amounts", "gamma",
  list(
    `New York ozone` = from_package("datasets", "airquality", "Ozone"),
    `Processor speeds` = from_package("MASS", "cpus", "perf", c("name", "estperf")),
    Wages = from_package("AER", "CPS1985", "wage", "age"),
    `Car prices` = from_package("modeldata", "car_prices", "Price", c("Saturn", "wagon"))
  ),
  list(
    glm = method("stats", function(split) {
      gamma_quantiles(stats::glm(y ~ ., stats::Gamma("log"), split$train, maxit = 100), split$test)
    }),
    gam = method("mgcv", function(split) {
      gamma_quantiles(fit_gam(split$train, stats::Gamma("log")), split$test)
    })
  )
)

percent <- function(y) y / 100

shares <- numbers_suite(
  "Shares", "beta",
  list(
    `Job prestige` = from_package("carData", "Prestige", "prestige", "census", percent),
    `Boston status` = from_package("MASS", "Boston", "lstat", transform = percent),
    Poverty = from_package("ggplot2", "midwest", "percbelowpoverty", NULL, percent, c(
      "state", "area", "popdensity", "percwhite", "perchsd", "percollege", "percprof", "inmetro"
    )),
    `School lunches` = from_package("AER", "CASchools", "lunch", NULL, percent, c(
      "grades", "students", "calworks", "expenditure", "income", "english", "read", "math"
    ))
  ),
  list(betar = method("mgcv", function(split) {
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
  "Zeros beside amounts or counts", "hurdle",
  list(
    `Card spending` = from_package("AER", "CreditCard", "expenditure", c("card", "share")),
    `Hours worked` = from_package("AER", "PSID1976", "hours", keep = c(
      "youngkids", "oldkids", "age", "education", "hhours", "hwage", "unemp", "city", "experience"
    )),
    Articles = from_package("pscl", "bioChemists", "art"),
    `Boat trips` = from_package("AER", "RecreationDemand", "trips")
  ),
  list(
    tw = method("mgcv", function(split) {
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
    ziP = method("mgcv", function(split) {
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
    ranger = method("ranger", function(split) {
      forest <- ranger::ranger(y ~ ., split$train, quantreg = TRUE, num.threads = 1)
      predict(forest, split$test, type = "quantiles", quantiles = probs)$predictions
    })
  )
)

own_chances <- function(fit, split) predict(fit, split$test)

grades <- list(
  title = "Grades", replicates = 1,
  tasks = datasets$folded(folds = 3, list(
    `Housing satisfaction` = function() {
      data <- from_package("MASS", "housing", "Sat")()
      data[rep(seq_len(nrow(data)), data$Freq), names(data) != "Freq"]
    },
    `Marriage ratings` = from_package("AER", "Affairs", "rating", transform = ordered),
    `Diamond cuts` = sampled(from_package("ggplot2", "diamonds", "cut", "clarity"), 900),
    `Views on poverty` = sampled(from_package("carData", "WVS", "poverty"), 900)
  )),
  methods = list(
    mlabs = own_method("ordinal", own_chances),
    mlabs_multinomial = own_method("multinomial", own_chances),
    polr = method("MASS", function(split) {
      predict(MASS::polr(y ~ ., split$train), split$test, type = "probs")
    }),
    ocat = method("mgcv", function(split) {
      train <- split$train
      train$y <- as.integer(train$y)
      model <- fit_gam(train, mgcv::ocat(R = nlevels(split$train$y)))
      predict(model, split$test, type = "response")
    })
  ),
  score = scores$over_splits(function(split, chances) {
    c(log_loss = scores$log_loss(chances, split$test$y))
  })
)

suites <- list(amounts = amounts, shares = shares, grades = grades, zeros = zeros)
