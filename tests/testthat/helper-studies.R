# Ordinary studies with a known truth, and what a user would report of each. bench/audit.R runs
# many, and test-audit.R a few.

# For each family, functions of the link: the `mean` that it predicts, and a `draw` of the response
# at a weight of `w`.
study_families <- local({
  noisy <- function(noise) {
    list(mean = identity, draw = function(link, w) link + noise(length(link)) / sqrt(w))
  }
  chancy <- function(chance) {
    list(mean = chance, draw = function(link, w) rbinom(length(link), w, chance(link)) / w)
  }
  # The mean of `w` counts is no count, so rows that repeat are tallied by the study instead.
  logged <- function(draw) list(mean = exp, draw = function(link, w) draw(length(link), exp(link)))
  pick <- function(chances) {
    below <- chances %*% upper.tri(diag(3L), diag = TRUE)
    factor(1L + rowSums(runif(nrow(chances)) > below), 1:3)
  }
  classes <- function(chances) {
    list(mean = function(link) chances(link)[, 3L], draw = function(link, w) pick(chances(link)))
  }
  list(
    continuous = noisy(function(n) rexp(n) - 1), gaussian = noisy(rnorm),
    student = noisy(function(n) rt(n, 4)), probit = chancy(stats::pnorm),
    logit = chancy(stats::plogis),
    gamma = list(mean = exp, draw = function(link, w) {
      exp(link) * rgamma(length(link), 2 * w, 2 * w)
    }),
    beta = list(mean = stats::plogis, draw = function(link, w) {
      rbeta(length(link), 8 * plogis(link), 8 * plogis(-link))
    }),
    poisson = logged(rpois), negbin = logged(function(n, mean) rnbinom(n, 2, mu = mean)),
    hurdle = list(mean = function(link) 0.6 * exp(link), draw = function(link, w) {
      exp(link) * rgamma(length(link), 2, 2) * rbinom(length(link), 1L, 0.6)
    }),
    lognormal = logged(function(n, median) {
      time <- median * rlnorm(n)
      end <- rexp(n, 0.25)
      survival::Surv(pmin(time, end), time <= end)
    }),
    # Its baseline is Weibull, and what it predicts is survival to time 1.
    hazard = list(mean = function(link) exp(-exp(link)), draw = function(link, w) {
      time <- (rexp(length(link)) / exp(link))^(1 / 1.4)
      end <- rexp(length(link), 0.25)
      survival::Surv(pmin(time, end), time <= end)
    }),
    censored = list(mean = identity, draw = function(link, w) {
      y <- rnorm(length(link), link)
      survival::Surv(pmax(y, -0.5), y > -0.5, type = "left")
    }),
    ordinal = classes(function(link) {
      cbind(pnorm(-0.5 - link), pnorm(0.5 - link) - pnorm(-0.5 - link), pnorm(link - 0.5))
    }),
    multinomial = classes(function(link) proportions(cbind(1, 1, exp(link)), 1L))
  )
})

study_features <- c("plain", "groups", "weights", "offset", "missing", "shards", "copies")

# Every family with every feature that it takes.
study_kinds <- local({
  kinds <- expand.grid(
    family = names(study_families), feature = study_features, stringsAsFactors = FALSE
  )
  kinds[kinds$family != "multinomial" | !kinds$feature %in% c("groups", "offset"), ]
})

study_truth <- list(effect = 0.4, group_sd = 0.5)

# Gives the fitted rows, `train`, and `new` ones of the typical group with their `mean`.
draw_study <- function(family, feature, n) {
  all <- n + 300L
  d <- data.frame(a = runif(all), b = runif(all), idle = runif(all), k = sample(3L, all, TRUE))
  d$arm <- rbinom(all, 1L, pnorm(sample(0:1, 1L) * (sin(4 * d$a) - 0.4)))
  d$id <- sample(max(n %/% sample(4:20, 1L), 10L), all, TRUE)
  d$shift <- if (feature == "offset") runif(all, -1, 1) else 0
  takes_weights <- family %in% c("continuous", "gaussian", "student", "gamma", "probit", "logit")
  d$w <- if (feature == "weights" && takes_weights) sample(4L, all, TRUE) else 1
  shape <- sin(4 * d$a) + 3 * (d$b - 0.5)^2 + (d$k == 1L) * d$b - 0.8
  link <- runif(1L, 0, 1.2) * shape + study_truth$effect * d$arm + d$shift
  groups <- (feature == "groups") * rnorm(max(d$id), 0, study_truth$group_sd)
  d$k <- letters[d$k]
  d$y <- study_families[[family]]$draw(link + groups[d$id], d$w)
  train <- d[seq_len(n), ]
  if (feature == "weights" && !takes_weights) {
    train$w <- sample(c(0.8, 1.2), n, TRUE)
  } else if (feature == "missing") {
    train$b[runif(n) < 0.15] <- NA
    train$k[runif(n) < 0.1] <- NA
  } else if (feature == "copies") {
    train <- train[rep(seq_len(n), 3L), ]
    train$a <- train$a + sample(0:1, 1L) * rnorm(3L * n, 0, 1e-4)
  }
  new <- -seq_len(n)
  list(train = train, new = d[new, ], mean = study_families[[family]]$mean(link[new]))
}

#' Fit one study at the defaults, and compare what it reports with the truth
#'
#' @return The share of new rows whose 95% band `holds`; the root mean square of the errors there
#'   over their standard deviations, `band_z`; the `effect_z` of the arm; and, with groups, the
#'   `group_z` of their standard deviation.
audit_study <- function(family, feature, n) {
  study <- draw_study(family, feature, n)
  train <- study$train
  extra <- switch(feature, groups = "(1 | id)", offset = "offset(shift)")
  fit <- mlabs::mlabs(
    stats::reformulate(c("linear(arm)", "a", "b", "idle", "k", extra), "y"), train,
    family = family, weights = if (feature == "weights") train$w,
    shards = if (feature == "shards") 2L else 1L, cores = 1L, seed = sample.int(1e6, 1L)
  )
  times <- if (family == "hazard") 1
  type <- if (is.null(times)) "response" else "survival"
  band <- predict(fit, study$new, type, "credible", re_formula = NA, cores = 1L, times = times)
  if (length(dim(band)) == 3L) {
    band <- band[, if (is.null(times)) "3" else 1L, ]
  }
  z_of <- function(name, truth) {
    draws <- as.matrix(fit)
    if (name %in% colnames(draws)) (mean(draws[, name]) - truth) / sd(draws[, name]) else NA
  }
  errors <- (band[, "fit"] - study$mean) / ((band[, "upr"] - band[, "lwr"]) / 3.92)
  data.frame(
    holds = mean(band[, "lwr"] <= study$mean & study$mean <= band[, "upr"]),
    band_z = sqrt(mean(errors^2)),
    effect_z = z_of(if (family == "multinomial") "3:arm" else "arm", study_truth$effect),
    group_z = z_of("sd(1 | id)", study_truth$group_sd)
  )
}
