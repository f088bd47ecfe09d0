# Partial dependence by its definition, from predictions at every pair of a grid point and a row.
brute_effects <- function(fit, grid, data, type) {
  draws <- lapply(seq_len(nrow(grid)), function(point) {
    data[names(grid)] <- grid[point, , drop = FALSE]
    values <- posterior_linpred.mlabs(fit, type == "response", data)
    apply(array(values, c(nrow(values), nrow(data), count_outputs(fit, type))), c(1L, 3L), mean)
  })
  draws <- matrix(aperm(simplify2array(draws, except = NULL), c(1L, 3L, 2L)), nrow(draws[[1L]]))
  cbind(colMeans(draws), t(apply(draws, 2L, quantile, c(0.05, 0.95), names = FALSE)))
}

expect_brute_effects <- function(fit, variables, data, type = "response") {
  effects <- mlabs_effects(fit, variables, type, points = 3, newdata = data, level = 0.9)
  grid <- unique(as.data.frame(effects)[variables])
  found <- unname(as.matrix(effects[c("fit", "lwr", "upr")]))
  expect_equal(found, brute_effects(fit, grid, data, type), tolerance = 1e-8)
}

test_that("effects equal brute force in every family, on both scales", {
  data <- mixed_data()[seq(1L, 60L, by = 4L), ]
  # A gap in a number is filled in from the rest of its row, which brute force would change.
  complete <- data[!is.na(data$`w %`), ]
  for (fit in family_fits()) {
    expect_brute_effects(fit, "w %", data)
  }
  for (fit in shape_fits()) {
    expect_brute_effects(fit, c("g", "z"), complete)
    expect_brute_effects(fit, c("x", "z"), complete, "link")
  }
  expect_brute_effects(family_fits()$probit, "x", complete)
})

test_that("effects equal brute force where oblique factors join a chosen and another predictor", {
  for (fit in oblique_fits()) {
    for (variables in list("a", "c", c("a", "b"), c("c", "b"))) {
      expect_brute_effects(fit, variables, model.frame(fit))
    }
  }
})

test_that("effects equal brute force with a background, also on a grid taken in parts", {
  for (fit in background_fits()) {
    expect_brute_effects(fit, "a", model.frame(fit))
    expect_brute_effects(fit, c("g", "b"), model.frame(fit), "link")
    grid <- list(a = seq(0, 1, length.out = 600L))
    expect_equal(
      mlabs_effects(fit, "a", grid = grid)$fit[c(1L, 600L)],
      mlabs_effects(fit, "a", grid = list(a = 0:1))$fit[1:2]
    )
  }
})

test_that("rows keep their offsets, and by default they are the fitted rows", {
  data <- transform(toy_data(), count = round(exp(y + 3 * z)))
  fit <- quick_fit(count ~ x + g + offset(3 * z), data, family = "negbin")
  expect_brute_effects(fit, "x", data)
  expect_identical(mlabs_effects(fit, "x", cores = 1), mlabs_effects(fit, "x", newdata = data))
})

test_that("an effect recovers the true curve, also from a sample of rows and draws", {
  fit <- quick_fit(y ~ ., toy_data(200L), iter = 4000L)
  for (effects in list(mlabs_effects(fit, "x"), mlabs_effects(fit, "x", rows = 20, ndraws = 10))) {
    expect_identical(nrow(effects), 50L)
    expect_lt(root_mean_square(effects$fit - sin(6 * effects$x)), 0.05)
  }
})

test_that("the grid keeps the user's types, levels and names", {
  data <- mixed_data()
  data <- transform(data,
    day = as.Date("2020-01-01") + 1:60, flag = x > 0.5, fit = z, text = c("v", "u"),
    size = ordered(rep(c("S", "M", "L"), 20L), c("S", "M", "L")),
    wait = as.difftime(x, units = "mins")
  )
  fit <- quick_fit(y ~ . + log(x), data)
  axis <- function(name, ...) mlabs_effects(fit, name, points = 2, ...)[[1L]]
  expect_identical(axis("g"), factor(c("c", "a", "b"), c("c", "a", "b")))
  expect_identical(axis("g", grid = list(g = "b")), factor("b"))
  expect_identical(axis("size"), data$size[1:3])
  expect_identical(axis("text"), factor(c("u", "v")))
  expect_identical(axis("flag"), c(FALSE, TRUE))
  expect_identical(axis("day"), range(data$day))
  expect_identical(axis("wait"), range(data$wait))
  expect_warning(logs <- axis("log(x)"), "moved alone.*`x`", class = "mlabs_warning_formula")
  expect_identical(logs, range(log(data$x)))
  expect_named(mlabs_effects(fit, "fit"), c("fit.1", "fit", "lwr", "upr"))
})

test_that("bad requests for effects name their fault", {
  fit <- family_fits()$gaussian
  expect_mlabs_error(mlabs_effects(fit), "`variables`")
  expect_mlabs_error(mlabs_effects(fit, c("x", "z", "g")), "one or two")
  expect_mlabs_error(mlabs_effects(fit, "X"), "`X`", "`w %`")
  expect_mlabs_error(mlabs_effects(fit, "x", grid = 1:3), "`grid`")
  expect_mlabs_error(mlabs_effects(fit, "x", grid = list(x = c(1, NA))), "missing")
  expect_mlabs_error(mlabs_effects(fit, "x", grid = list(x = "a")), "`x`")
  expect_mlabs_error(mlabs_effects(fit, "g", grid = list(g = "d")), "\"d\"")
  expect_mlabs_error(mlabs_effects(fit, c("x", "z"), grid = list(x = 1:1e5, z = 1:1e5)), "limit")
  gaps <- replace(mixed_data(), "z", NA)
  expect_warning(expect_mlabs_error(mlabs_effects(fit, "x", newdata = gaps), "no row"), "`z`")
})

test_that("everything that is computed from a variable moves with it", {
  data <- transform(toy_data(), k = rep(c(4, 6, 8), 20L), day = as.Date("2020-01-01") + 1:60)
  data$y <- data$y + data$x * data$z + data$k / 4
  fit <- quick_fit(y ~ x + I(x^2) + poly(z, 2) + factor(k) + as.numeric(day), data, draws = 10L)
  for (variables in list("x", "z", "k", "day", c("z", "x"), c("k", "x"))) {
    expect_brute_effects(fit, variables, data)
  }
  expect_identical(mlabs_effects(fit, "k")$k, factor(c(4, 6, 8)))
  fit <- quick_fit(cut(y, 3) ~ log(x) + I(x * z) + I(k * (g == "a")) + day, data, draws = 10L)
  for (variables in list("x", "z", "g", c("x", "z"), c("day", "k"))) {
    expect_brute_effects(fit, variables, data)
  }
  fit <- quick_fit(round(exp(y)) ~ x + g + offset(log(x * z)), data, family = "negbin")
  for (variables in list("x", "z", c("g", "x"))) {
    expect_brute_effects(fit, variables, data)
  }
})

test_that("a variable is followed through the rows that were fitted", {
  data <- toy_data()
  data$y[c(3L, 20L)] <- NA
  fit <- quick_fit(y ~ I(x * z) + log(z), data, subset = c(50:2, 7L))
  kept <- data[setdiff(50:2, c(3L, 20L)), ]
  expect_equal(mlabs_effects(fit, "x"), mlabs_effects(fit, "x", newdata = rbind(kept, data[7L, ])))
})

test_that("a variable that cannot be followed says why", {
  data <- toy_data()
  fit <- suppressWarnings(quick_fit(y ~ x + rank(x) + log(z), data))
  expect_mlabs_error(mlabs_effects(fit, "x"), "`rank(x)`", "other rows")
  expect_mlabs_error(mlabs_effects(fit, c("z", "log(z)")), "computed from the other")
  expect_silent(mlabs_effects(fit, "log(z)"))
  expect_warning(mlabs_effects(fit, "z", grid = list(z = -1:1)), "`log(z)` undefined", fixed = TRUE)
  data$m <- cbind(a = data$x, b = data$z)
  expect_silent(mlabs_effects(quick_fit(y ~ m, data), "ma"))
  expect_warning(mlabs_effects(quick_fit(y ~ m + I(m^2), data), "ma"), "vectors in place of `m`")
  old <- quick_fit(y ~ x + I(x * z) + poly(z, 2), data)
  old$inputs <- NULL
  expect_mlabs_error(mlabs_effects(old, "x"), "`z`", "again")
  expect_warning(mlabs_effects(old, "poly(z, 2)1"), "fit again and ask for `z`")
})

test_that("the default grid covers both the rows and the range of a skewed predictor", {
  data <- transform(toy_data(300L), income = exp(3 * qnorm(x)), debt = -1 / z)
  fit <- quick_fit(y ~ income + debt + z, data)
  for (name in c("income", "debt")) {
    axis <- mlabs_effects(fit, name)[[name]]
    expect_length(axis, 50L)
    expect_identical(range(axis), range(data[[name]]))
    expect_lt(max(diff(ecdf(data[[name]])(axis))), 0.05)
    expect_lt(max(diff(axis)) / diff(range(axis)), 0.05)
  }
  expect_equal(mlabs_effects(fit, "z")$z, seq(min(data$z), max(data$z), length.out = 50L))
})
