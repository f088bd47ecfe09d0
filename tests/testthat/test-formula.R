d <- toy_data()

test_that("the variables are those of the terms that lm would keep", {
  formulas <- c(
    y ~ ., y ~ . - z, log(y) ~ ., y ~ x * z, y ~ x:z, y ~ .^2, y ~ (. - g)^2, y ~ x * z - x,
    y ~ . - (x + g), y ~ g / x, y ~ x %in% g, y ~ x - x + z, y ~ -x + x, y ~ . - x:z, y ~ 0 + x - 1,
    y ~ . + log(x) - x, y ~ x + offset(z), y ~ . - z + z, I(y / z) ~ ., y ~ x + x + I(x^2)
  )
  for (formula in formulas) {
    factors <- attr(terms(formula, data = d), "factors")
    expect_setequal(
      formula_variables(formula, names(d))$labels, rownames(factors)[rowSums(factors) > 0]
    )
  }
})

test_that("interactions in the formula change nothing", {
  fit <- quick_fit(y ~ x + z, d)
  expect_same_draws(quick_fit(y ~ x * z, d), fit)
  expect_same_draws(quick_fit(y ~ x:z, d), fit)
  expect_same_draws(quick_fit(y ~ . - g, d), fit)
})

test_that("transformations give the columns that lm would use on new data", {
  formula <- y ~ poly(x, 2) + scale(z) + log(x) + splines::ns(z, 3)
  fit <- quick_fit(formula, d)
  new <- toy_data(9L, seed = 2L)
  terms <- delete.response(terms(lm(formula, d)))
  expected <- model.matrix(terms, model.frame(terms, new))[, -1L]
  expect_equal(encode_newdata(fit, new)$x, unname(expected))
  expect_identical(fit$design$columns$name, colnames(expected))
  expect_same_draws(quick_fit(log(y + 2) ~ ., d), quick_fit(y ~ ., transform(d, y = log(y + 2))))
})

test_that("a row's prediction does not depend on the other rows", {
  formulas <- c(
    y ~ poly(x, 2) + scale(z) + log(x), y ~ poly(x, z, degree = 2), y ~ I(x - mean(x)),
    y ~ exp(scale(x)), y ~ cut(x, quantile(x), include.lowest = TRUE), y ~ x + factor(z > 0.5)
  )
  for (formula in formulas) {
    expect_silent(fit <- quick_fit(formula, d))
    expect_equal(predict(fit, d[5, ]), predict(fit)[5])
    expect_equal(predict(fit, d[c(9, 2), ]), predict(fit)[c(9, 2)])
    expect_length(predict(fit, d[0, ]), 0L)
  }
  expect_warning(quick_fit(y ~ rank(x), d), "`rank(x)`", fixed = TRUE)
  expect_warning(quick_fit(y ~ cut(x, 3), d), class = "mlabs_warning_formula")
})

test_that("a transformation that refuses missing values leaves those rows missing", {
  d$x[1:3] <- NA
  fit <- quick_fit(y ~ poly(x, 2), d)
  expect_identical(nobs(fit), 60L)
  expect_equal(training_matrix(fit)[-(1:3), ], poly(d$x[-(1:3)], 2)[, ], ignore_attr = TRUE)
  expect_equal(predict(fit, d[2:5, ]), predict(fit)[2:5])
  expect_equal(predict(fit, data.frame(x = NA)), predict(fit)[1])
})

test_that("matrix columns are split, and matched by name in new data", {
  nested <- data.frame(y = d$y, m = I(as.matrix(d[1:2])))
  fit <- quick_fit(y ~ ., nested)
  expect_same_draws(fit, quick_fit(y ~ x + z, d))
  expect_identical(predict(fit, list(m = nested$m[, 2:1])), predict(fit))
  expect_equal(predict(fit, nested[3, ]), predict(fit)[3])
  expect_mlabs_error(predict(fit, data.frame(m = d$x)), "`m`", "2 columns")
})

test_that("unusual names work and are shown unchanged", {
  odd <- c("a b", "1-z", "fat %", "gr\u00f6\u00dfe", "%s%n", "stop('no')", "a`b", "...", "log(x)")
  reference <- quick_fit(y ~ x + z, d)
  for (name in odd) {
    named <- stats::setNames(d[c("x", "z", "y")], c(name, "z", "y"))
    fit <- quick_fit(y ~ ., named)
    expect_identical(predict(fit, named), predict(reference))
    expect_output(print(fit), enc2native(name), fixed = TRUE)
    named[[1L]][[1L]] <- Inf
    expect_mlabs_error(mlabs(y ~ ., named), quote_name(name))
  }
  named <- stats::setNames(d, c("a b", "1-z", "g", "fat %"))
  expect_same_draws(quick_fit(`fat %` ~ `a b` + I(`1-z`), named), reference)
  expect_same_draws(quick_fit(`fat %` ~ . - g, named), reference)
})

test_that("faults in a formula are named", {
  expect_mlabs_error(mlabs(y ~ x + w, d), "`w`")
  expect_mlabs_error(mlabs(y ~ . - Z, d), "`Z`", "`z`")
  expect_mlabs_error(mlabs(y ~ log(w), d), "`w`")
  expect_mlabs_error(mlabs(time ~ x, d), "`time`")
  expect_mlabs_error(mlabs(y ~ nothing(x), d), "`nothing(x)`")
  expect_mlabs_error(mlabs(y ~ log(g), d), "`log(g)`")
  expect_mlabs_error(mlabs(y ~ log(x - x), d), "`log(x - x)`", "infinite")
  expect_mlabs_error(mlabs(y ~ mean(x), d), "`mean(x)`", "60 rows")
  expect_mlabs_error(mlabs(y ~ "x", d), "without quotes")
  expect_mlabs_error(mlabs(y ~ x + 1 | g, d), "in parentheses")
  expect_mlabs_error(mlabs(y ~ y + x, d), "`y`")
  expect_mlabs_error(mlabs(d$y ~ .), "`data`")
})

test_that("columns must have names of their own", {
  expect_mlabs_error(mlabs(y ~ ., cbind(d, x = 1)), "More than one column", "`x`")
  expect_mlabs_error(mlabs(y ~ log(x), cbind(d, x = 1)), "`x`")
  expect_mlabs_error(mlabs(y ~ x, cbind(d, y = 1)), "`y`")
  expect_mlabs_error(mlabs(cbind(a = d$x, a = d$z), d$y), "`a`")
  expect_mlabs_error(mlabs(y ~ ., stats::setNames(d, c("x", "", "g", "y"))), "Column 2")
  expect_same_draws(quick_fit(y ~ x, cbind(d, z = 1)), quick_fit(y ~ x, d))
})

test_that("20,000 columns fit, by a dot and when written out", {
  wide <- withr::with_seed(1, as.data.frame(matrix(runif(20 * 20000), 20)))
  columns <- names(wide)
  wide$y <- d$y[1:20]
  fit <- quick_fit(y ~ ., wide, iter = 100, chains = 1)
  expect_identical(fit$design$columns$name, columns)
  expect_identical(predict(fit, rev(wide)), fitted(fit))
  sum <- Reduce(function(left, name) call("+", left, as.name(name)), columns[-1L], quote(V1))
  expect_identical(formula_variables(call("~", quote(y), sum), names(wide))$labels, columns)
})

test_that("a transformation sees a column with the levels and units that it had in training", {
  d$text <- as.character(d$g)
  d$wait <- as.difftime(d$z, units = "hours")
  d$day <- as.Date("2020-01-01") + 1:60
  d$y <- d$y + as.numeric(d$g) + 3 * d$z
  fit <- quick_fit(
    y ~ as.numeric(g) + relevel(g, "b") + nchar(text) + as.numeric(wait) + as.numeric(day), d
  )
  last <- droplevels(d[60L, ])
  changed <- transform(last, g = "c", text = factor(text))
  units(changed$wait) <- "mins"
  expect_equal(predict(fit, last), fitted(fit)[[60L]])
  expect_equal(predict(fit, changed), fitted(fit)[[60L]])
  expect_equal(predict(fit, transform(d, g = factor(g, c("c", "a", "b")))), fitted(fit))
  expect_warning(predict(fit, transform(last, g = "new")), class = "mlabs_warning_new_level")
  expect_mlabs_error(predict(fit, transform(last, day = as.POSIXct(day))), "`day`", "dates")
})

test_that("an infinite value is named, also where a transformation would hide it", {
  d$z[[1L]] <- Inf
  for (formula in c(y ~ x + scale(z), y ~ poly(z, 2), y ~ I(z - mean(z)))) {
    expect_mlabs_error(quick_fit(formula, d), "`z`", "infinite")
  }
  expect_identical(nobs(quick_fit(y ~ pmin(z, 1), d)), 60L)
})
