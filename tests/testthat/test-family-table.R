# Holds every family to one list. `lacks` names what cannot apply, by a word of the error's reason.
skip_if_not_installed("survival")

lacks <- list(
  multinomial = c(
    offsets = "cancels", intervals = "no order", quantiles = "classes", sd = "classes",
    residuals = "classes"
  ),
  ordinal = c(sd = "no distances"), hazard = c(sd = "quantile"),
  exact = c(weights = "every run", linear = "every run", groups = "every run", shards = "every run")
)

data <- toy_data(120L)
data$y <- data$y + withr::with_seed(2L, rnorm(120L, 0, 0.3))
responses <- c(toy_responses(data), list(exact = sin(6 * data$x)))
data$gappy <- replace(data$z, 1:3, NA)
new <- data.frame(x = c(0.25, 0.5, 0.8), z = 0.5)

fit_family <- function(family, formula = y ~ x, y = responses[[family]], ..., rows = data,
                       iter = 2000L) {
  rows$y <- y
  do.call(mlabs, list(
    formula, rows, family, ..., chains = 2L, iter = iter, draws = 100L, cores = 1L, seed = 1L
  ))
}

# The link, or that of the highest class.
score <- function(fit, rows = data, ...) {
  link <- as.matrix(predict(fit, rows, type = "link", ...))
  link[, ncol(link)]
}

abilities <- list(
  weights = function(fit, family) {
    ignored <- seq_len(120L) %% 3L == 0L
    rows <- ifelse(ignored, order(rank(-data$y))[rank(data$y)], seq_len(120L))
    weights <- ifelse(ignored, 1e-3, 1)
    weighted <- fit_family(family, y = fit$frame$y[rows], weights = weights)
    # A few of the highest hazards would decide their mean square.
    type <- if (has_hazard(fit)) "link" else "response"
    gap <- function(other) root_mean_square(predict(other, type = type) - predict(fit, type = type))
    expect_lt(gap(weighted), 0.8 * gap(fit_family(family, y = fit$frame$y[rows])))
  },
  offsets = function(fit, family) {
    given <- fit_family(family, offset = score(fit))
    expect_lt(sd(score(given, offset = numeric(120L))), 0.5 * sd(score(fit)))
    expect_equal(score(given, new, offset = 1:3), score(given, new, offset = numeric(3L)) + 1:3)
  },
  intervals = function(fit, family) {
    credible <- matrix(predict(fit, new, interval = "credible"), ncol = 3L)
    expect_true(all(credible[, 2L] < credible[, 3L]))
    bounds <- predict(fit, interval = "prediction", level = 0.9)
    expect_identical(dimnames(bounds), list(NULL, c("fit", "lwr", "upr")))
    expect_gt(interval_coverage(bounds, completed_response(fit)), 0.8)
  },
  quantiles = function(fit, family) {
    found <- rep(predict(fit, new, type = "quantile", probs = 0.7), 100L, each = 100L)
    drawn <- posterior_predict.mlabs(fit, new[rep(1:3, 100L), ], seed = 1L)
    expect_lt(mean(drawn < found), 0.72)
    expect_gt(mean(drawn <= found), 0.68)
  },
  sd = function(fit, family) {
    found <- predict(fit, new[2L, ], type = "sd")
    drawn <- posterior_predict.mlabs(fit, new[rep(2L, 200L), ], seed = 1L)
    expect_equal(found / sd(drawn), 1, tolerance = 0.05)
  },
  residuals = function(fit, family) {
    scores <- residuals(fit, "quantile")
    expect_identical(is.na(scores), is.na(as.matrix(residuals(fit))[, 1L]))
    expect_near(mean(scores, na.rm = TRUE), 0, 1 / sqrt(120))
    expect_identical(residuals(fit, "quantile"), scores)
  },
  draws = function(fit, family) {
    means <- posterior_linpred.mlabs(fit, TRUE, new)
    expect_equal(c(colMeans(means)), c(predict(fit, new)), tolerance = 1e-5)
    expect_identical(dimnames(posterior_epred.mlabs(fit, new))[[3L]], colnames(predict(fit, new)))
    expect_equal(log_lik.mlabs(fit, fit$frame[9:7, ]), log_lik.mlabs(fit)[, 9:7], tolerance = 1e-5)
    expect_true(all(is.finite(as.matrix(fit))))
  },
  loo = function(fit, family) {
    skip_if_not_installed("loo")
    blind <- fit_family(family, y ~ z, iter = 400L)
    in_sample <- sum(apply(log_lik.mlabs(blind), 2L, log_mean_exp))
    expect_gt(suppressWarnings(loo::loo(fit))$estimates[[1L]], in_sample)
  },
  effects = function(fit, family) {
    effects <- mlabs_effects(fit, "x", grid = new["x"])
    expect_equal(effects$fit, c(predict(fit, new)), tolerance = 0.1)
  },
  linear = function(fit, family) {
    data$score <- score(fit)
    # The score all but separates the classes.
    straight <- suppressWarnings(
      fit_family(family, y ~ linear(score), rows = data, iter = 600L),
      classes = "mlabs_warning_unidentified"
    )
    slopes <- coef(straight)[endsWith(names(coef(straight)), "score")]
    expect_length(slopes, 1L + family %in% c("multinomial", "hurdle"))
    expect_gt(slopes[[1L + (family == "multinomial")]], 0.6)
    expect_equal(cor(score(straight, data), data$score), 1)
  },
  groups = function(fit, family) {
    data$band <- cut(data$x, 8L)
    grouped <- fit_family(family, y ~ z + (1 | band), rows = data, iter = 600L)
    expect_gt(cor(score(grouped, data), score(fit)), 0.45)
  },
  saving = function(fit, family) {
    again <- unserialize(serialize(fit, NULL))
    expect_identical(log_lik.mlabs(again), log_lik.mlabs(fit))
    expect_identical(resolve_family(family(again), NULL, "y"), family)
  },
  continuing = function(fit, family) {
    longer <- mlabs_continue(fit, iter = 500L, draws = 40L, cores = 1L)
    expect_identical(sum(chain_draws(longer)), 140L)
    expect_gt(cor(score(longer), score(fit)), 0.98)
  },
  rows = function(fit, family) {
    rows <- replace(data, "y", list(responses[[family]]))
    first <- fit_family(family, y = rows$y[1:100], rows = rows[1:100, ])
    longer <- mlabs_continue(first, cores = 1L, newdata = rows[101:120, ])
    expect_identical(longer$response, fit$response)
    expect_gt(cor(score(longer), score(fit)), 0.95)
  },
  shards = function(fit, family) {
    arguments <- list(family, y ~ x + gappy, weights = rep(1:2, 60L))
    sharded <- do.call(fit_family, c(arguments, shards = 2L))
    expect_gt(cor(score(sharded), score(do.call(fit_family, arguments))), 0.85)
  }
)

test_that("the table has every family", {
  expect_setequal(names(responses), names(family_list()))
})

for (name in names(responses)) {
  fit <- fit_family(name)
  for (ability in names(abilities)) {
    test_that(paste("the", name, "family has", ability, "or says why not"), {
      withr::local_seed(1L)
      if (ability %in% names(lacks[[name]])) {
        expect_mlabs_error(abilities[[ability]](fit, name), lacks[[name]][[ability]])
      } else {
        # Some of these fits are wrong on purpose, and intervals of times reach beyond the data.
        suppressWarnings(
          abilities[[ability]](fit, name),
          classes = c("mlabs_warning_misfit", "mlabs_warning_follow_up")
        )
      }
    })
  }
}
