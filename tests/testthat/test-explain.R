# The Shapley values of one row from every coalition: draws and classes by variables.
brute_shapley <- function(fit, row, reference) {
  count <- ncol(reference)
  sets <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), count)))
  mixed <- reference[rep(seq_len(nrow(reference)), nrow(sets)), , drop = FALSE]
  for (j in seq_len(count)) {
    mixed[rep(sets[, j], each = nrow(reference)), j] <- row[[names(reference)[[j]]]]
  }
  link <- suppressWarnings(posterior_linpred.mlabs(fit, newdata = mixed))
  dim(link) <- c(nrow(link), nrow(reference), nrow(sets), count_outputs(fit, "link"))
  worths <- matrix(colMeans(aperm(link, c(2L, 1L, 4L, 3L))), ncol = nrow(sets))
  worths %*% ((2 * sets - 1) / count / choose(count - 1, rowSums(sets) - sets))
}

expect_brute_shapley <- function(fit, new, reference) {
  found <- mlabs_explain(fit, new, reference, level = 0.5)
  expect_true(found$exact)
  expect_setequal(colnames(found$values), names(reference))
  table <- as.data.frame(found)
  table <- table[order(match(table$variable, names(reference))), ]
  for (i in seq_len(nrow(new))) {
    exact <- matrix(brute_shapley(fit, new[i, ], reference), sum(chain_draws(fit)))
    expected <- cbind(colMeans(exact), t(apply(exact, 2L, quantile, c(0.25, 0.75))))
    expect_lt(max(abs(table[table$row == i, c("value", "lwr", "upr")] - expected)), 1e-8)
  }
}

expect_adding_up <- function(found, expected) {
  totals <- apply(found$values, setdiff(seq_along(dim(found$values)), 2L), sum)
  expect_equal(c(totals) + rep(found$baseline, each = nrow(found$data)), c(expected),
    ignore_attr = TRUE
  )
  expect_equal(found$prediction, expected, ignore_attr = TRUE)
}

test_that("values and intervals equal brute force in every family, and beyond the range", {
  data <- mixed_data()[c("x", "z", "g", "w %")]
  new <- replace(data[c(9L, 5L), ], "x", list(c(0.4, 1.3)))
  for (fit in family_fits()) {
    expect_brute_shapley(fit, new, data[c(2L, 31L, 50L), ])
  }
})

test_that("values equal brute force with oblique factors, kernels and a background", {
  rows <- data.frame(a = c(0.2, 0.7, 0.5, 0.9, -0.2), b = c(6, 5, 1, 8, 3) / 9, c = 1:5 / 6)
  for (fit in oblique_fits()) {
    expect_brute_shapley(fit, rows[4:5, ], rows[1:3, ])
  }
  kernels <- quick_fit(rows, rows$a * rows$b, prior = mlabs_prior_lark())
  expect_brute_shapley(kernels, rows[4:5, ], rows[1:3, ])
  rows <- data.frame(rows[1:2], g = c("p", "q", "r", "p", "q"))
  for (fit in background_fits()) {
    expect_brute_shapley(fit, rows[4:5, ], rows[1:3, ])
    expect_brute_shapley(fit, rows[1L, ], rows[3:5, ])
  }
})

test_that("a variable gets all that the formula computes from it, offsets included", {
  data <- transform(toy_data(), y = y + 3 * x * z, e = rev(z) + 1)
  formulas <- c(
    y ~ poly(x, 2) + I(x * z) + I(x * z * (g == "a")) + offset(log(e)),
    y ~ log(x) + z + factor(g) + offset(x) + offset(sqrt(e))
  )
  for (formula in formulas) {
    fit <- quick_fit(formula, data, prior = mlabs_prior(background = TRUE))
    expect_brute_shapley(fit, data[c(1L, 45L), ], data[c(8L, 25L, 50L), c("x", "z", "g", "e")])
  }
  expect_identical(c(mlabs_explain(fit, data[1:2, ])$data), c(data[1:2, c("x", "z", "g", "e")]))
  found <- mlabs_explain(fit, data[1:2, ], offset = c(0, 5))
  expect_named(found$data, c("x", "z", "g", "(offset)"))
  expect_adding_up(found, predict(fit, data[1:2, ], offset = c(0, 5)))
  bare <- quick_fit(data[c("x", "z")], data$y, offset = data$e)
  expect_adding_up(mlabs_explain(bare, reference = data[1:5, ]), predict(bare))
})

test_that("sampled values add up, are near the exact ones, and ignore the threads", {
  data <- joint_data(120L)
  prior <- mlabs_prior(max_order = 1, background = TRUE)
  fit <- quick_fit(y ~ ., data, prior = prior, draws = 20L)
  new <- data[1:40, ]
  sampled <- mlabs_explain(fit, new, evaluations = 7000, cores = 2)
  expect_false(sampled$exact)
  expect_adding_up(sampled, predict(fit, new))
  expect_identical(mlabs_explain(fit, new, evaluations = 7000, cores = 1), sampled)
  exact <- mlabs_explain(fit, new[1:6, ], evaluations = 5e4)
  expect_true(exact$exact)
  error <- function(found) {
    root_mean_square(found$values[1:6, ] - exact$values) / root_mean_square(exact$values)
  }
  # Meeting only some of the reference rows costs more than sampling the orders does.
  expect_lt(error(sampled), 0.7)
  closer <- mlabs_explain(fit, new[1:6, ], evaluations = 3000)
  expect_false(closer$exact)
  expect_lt(error(closer), 0.3)
  widths <- (sampled$upr - sampled$lwr)[1:6, ] / (exact$upr - exact$lwr)
  expect_lt(abs(log(median(widths))), log(1.75))
  expect_lt(abs(exact$baseline - mean(predict(fit))), 0.06 * sd(predict(fit)))
  far <- transform(new, X1 = X1 + 9, X2 = 3 * X2)
  beyond <- suppressWarnings(mlabs_explain(fit, far, far[1:3, ], evaluations = 100))
  expect_adding_up(beyond, suppressWarnings(predict(fit, far)))
})

test_that("rows with new gaps add up, and an unread variable gets nothing", {
  new <- mixed_data()[1:4, ]
  new$x[2:3] <- NA
  new$z[[3L]] <- NA
  for (fit in family_fits()[c("continuous", "multinomial")]) {
    expect_adding_up(mlabs_explain(fit, new), predict(fit, new, type = "link"))
  }
  data <- transform(toy_data(), same = 1)
  found <- suppressWarnings(mlabs_explain(quick_fit(y ~ x + same, data)))
  expect_lt(max(abs(c(found$lwr[, "same"], found$upr[, "same"]))), 1e-12)
})

test_that("an explanation prints, plots and gives its matrix", {
  fits <- family_fits()
  found <- mlabs_explain(fits$gaussian, ndraws = 5)
  expect_identical(dimnames(as.matrix(found)), dimnames(found$data))
  expect_output(print(found), "60 rows: y\nBaseline.*54 more rows")
  expect_labels(plot(found), "w %", "Shapley value: y", "High")
  expect_labels(plot(found, row = 5, most = 4), "g = NA", "y")
  expect_labels(plot(found, row = "5", most = 1), "3 others")
  one <- mlabs_explain(fits$multinomial, mixed_data()[2L, ])
  expect_identical(as.matrix(one, "mid")[1L, ], one$values[1L, , "mid"])
  expect_output(print(one, class = 3), "y = high.*upr")
  expect_labels(plot(one, class = "mid"), "Centred log probability of y = mid")
  expect_mlabs_error(plot(found, row = 61), "`row`")
  expect_mlabs_error(as.matrix(found, "mid"), "multinomial")
  expect_mlabs_error(as.matrix(one, "none"), "\"mid\"")
  expect_mlabs_error(mlabs_explain(fits$gaussian, mixed_data()[0L, ]), "no row")
  expect_mlabs_error(mlabs_explain(fits$gaussian, reference = cars), "`reference`")
  expect_mlabs_error(mlabs_explain(fits$gaussian, rows = 0), "`rows`")
  expect_mlabs_error(mlabs_explain(fits$gaussian, evaluations = "all"), "`evaluations`")
})

test_that("a term of very many variables is evaluated as the background is", {
  data <- withr::with_seed(1L, data.frame(matrix(runif(100L * 12L), 100L)))
  # One kernel in all three sums fits this, and the prior allows no second term.
  sums <- cbind(rowSums(data[1:4]), rowSums(data[5:8]), rowSums(data[9:12]))
  data$y <- exp(-rowSums((sums - 2)^2))
  formula <- y ~ I(X1 + X2 + X3 + X4) + I(X5 + X6 + X7 + X8) + I(X9 + X10 + X11 + X12) +
    I(X1 > 2) + I(X5 > 2) + I(X9 > 2)
  prior <- mlabs_prior_lark("gaussian", max_terms = 1)
  fit <- suppressWarnings(quick_fit(formula, data, prior = prior, iter = 8000L, draws = 4L))
  expect_brute_shapley(fit, data[1L, ], data[2L, 1:12])
  found <- mlabs_explain(fit, data[1:3, ], rows = 5, evaluations = 200)
  expect_false(found$exact)
  expect_adding_up(found, predict(fit, data[1:3, ]))
})

test_that("linear terms and groups have their share, also beyond the range and in a new group", {
  data <- transform(toy_data(), id = rep(1:6, 10L))
  data$y <- data$y + data$z + data$id %% 3 * data$x
  fit <- quick_fit(y ~ x + linear(z + g) + (x | id), data, gaussian())
  columns <- data[c("x", "z", "g", "id")]
  expect_brute_shapley(fit, transform(columns[7:8, ], z = c(0.5, 3), id = c(2, 9)), columns[1:6, ])
  importance <- mlabs_importance(fit)
  expect_identical(importance$variable[[4L]], "g")
  expect_identical(importance$inclusion, rep(1, 4L))
  expect_true(mlabs_explain(fit, data[rep(1:60, 10L), ], ndraws = 2)$exact)
  nested <- quick_fit(y ~ linear(z) + (1 | g / id), data, gaussian())
  expect_adding_up(mlabs_explain(nested, data[1:3, ]), predict(nested, data[1:3, ]))
})
