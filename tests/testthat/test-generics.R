test_that("simulate() follows the fit in every family, and a seed leaves the generator alone", {
  withr::local_seed(1L)
  state <- .Random.seed
  for (fit in family_fits()) {
    simulated <- simulate(fit, 200, seed = 1)
    expect_identical(dim(simulated), c(60L, 200L))
    expect_identical(simulate(fit, 2, seed = 1), simulate(fit, 2, seed = 1))
    values <- vapply(simulated, as.double, numeric(60L))
    expected <- fitted(fit)
    if (is.matrix(expected)) expected <- drop(expected %*% 1:3)
    # A higher hazard gives a shorter time, though not in proportion.
    if (has_hazard(fit)) {
      expect_lt(cor(rowMeans(log(values)), log(expected)), -0.8)
    } else {
      expect_gt(cor(rowMeans(values), expected), 0.95, label = fit$family)
    }
  }
  expect_identical(.Random.seed, state)
})

test_that("simulated responses have the form of the given ones", {
  data <- transform(toy_data(), hits = rep(0:3, 15L), label = ifelse(y > 0, "up", "down"))
  expect_type(simulate(family_fits()$probit)$sim_1, "logical")
  expect_identical(levels(simulate(family_fits()$multinomial)$sim_1), c("low", "mid", "high"))
  labelled <- simulate(quick_fit(label ~ x, data), seed = 1)$sim_1
  expect_gt(mean(labelled == data$label), 0.7)
  counts <- simulate(quick_fit(cbind(hits, 3 - hits) ~ x, data, family = "logit"))$sim_1
  expect_identical(rowSums(counts), rep(3, 60L))
  data$y[2L] <- NA
  padded <- simulate(quick_fit(y ~ x, data, na.action = na.exclude))
  expect_identical(which(is.na(padded$sim_1)), 2L)
})

test_that("update() changes the formula, the data and the settings", {
  data <- toy_data()
  fit <- quick_fit(y ~ ., data)
  expect_same_draws(update(fit), fit)
  expect_same_draws(update(fit, . ~ . - z), quick_fit(y ~ x + g, data))
  expect_same_draws(update(fit, exp(.) ~ x, seed = 2), quick_fit(exp(y) ~ x, data, seed = 2))
  expect_identical(nobs(update(fit, data = data[1:30, ])), 30L)
  expect_null(update(fit, iter = NULL, evaluate = FALSE)$iter)
  by_xy <- quick_fit(data[1:2], data$y)
  expect_identical(update(by_xy, family = "student")$family, "student")
  expect_mlabs_error(update(by_xy, . ~ x), "no formula")
  expect_mlabs_error(update(fit, data), "formula")
})

test_that("formula() and model.frame() describe what was fitted", {
  data <- mixed_data()
  data$y[4L] <- NA
  fit <- quick_fit(y ~ . + log(x) - z, data, weights = z)
  expect_identical(labels(terms(formula(fit))), c("x", "g", "`w %`", "log(x)"))
  expect_identical(deparse(formula(quick_fit(data[1:2], data$y))), "y ~ x + z")
  frame <- model.frame(fit)
  expect_identical(frame$`log(x)`, log(data$x[-4L]))
  expect_identical(unname(model.response(frame)), data$y[-4L])
  expect_identical(model.weights(frame), data$z[-4L])
})

test_that("tidy(), glance() and augment() agree with the base methods in every family", {
  skip_if_not_installed("generics")
  columns <- function(table, prefix) {
    unname(drop(as.matrix(table[startsWith(names(table), prefix)])))
  }
  for (fit in family_fits()) {
    expect_equal(generics::tidy(fit)$estimate, unname(vapply(trace_draws(fit), mean, 1)))
    expect_identical(generics::glance(fit)[1:4], data.frame(
      family = fit$family, nobs = 60L, chains = 2L, draws = 40L
    ))
    augmented <- generics::augment(fit, interval = "credible")
    expect_equal(columns(augmented, ".fitted"), unname(fitted(fit)))
    expect_equal(columns(augmented, ".resid"), unname(residuals(fit)))
    expect_true(all(columns(augmented, ".lower") <= columns(augmented, ".upper")))
    one <- generics::augment(fit, newdata = subset(mixed_data(), select = -y)[9L, ])
    expect_equal(columns(one, ".fitted"), as.vector(take_rows(fitted(fit), 9L)))
    expect_identical(one$.class, if (!is.null(fit$levels)) predict(fit, type = "class")[9L])
  }
})

test_that("augment() lines up with data from which rows were dropped", {
  skip_if_not_installed("generics")
  data <- toy_data()
  data$y[c(2L, 9L)] <- NA
  fit <- quick_fit(y ~ x, data, na.action = na.exclude)
  expect_equal(generics::augment(fit, data)$.resid, residuals(fit))
  expect_equal(generics::augment(fit)$.fitted, fitted(fit)[-c(2L, 9L)])
  expect_mlabs_error(generics::augment(fit, data[1:5, ]), "`data`")
})

test_that("simulate() records its seed and names its rows as lm() does", {
  withr::local_seed(1L)
  data <- mtcars
  data$mpg[2L] <- NA
  fit <- quick_fit(mpg ~ wt, data, na.action = na.exclude)
  state <- .Random.seed
  first <- simulate(fit)
  expect_identical(attr(first, "seed"), state)
  assign(".Random.seed", state, globalenv())
  expect_identical(simulate(fit), first)
  linear <- simulate(lm(mpg ~ wt, mtcars), seed = 4)
  expect_equal(attr(simulate(fit, seed = 4), "seed"), attr(linear, "seed"))
  expect_identical(row.names(first), row.names(data))
  expect_identical(row.names(simulate(fit, newdata = data[5:4, ])), row.names(data)[5:4])
})

test_that("update() cancels the terms that lm() cancels", {
  changes <- list(
    c(mpg ~ hp + wt:qsec, . ~ . - wt:qsec), c(mpg ~ hp + wt * qsec, . ~ . - qsec * wt),
    c(mpg ~ hp * wt, . ~ . - wt), c(mpg ~ hp + log(wt) + offset(am), log(.) ~ . - log(wt) + vs)
  )
  for (change in changes) {
    updated <- update(quick_fit(change[[1L]], mtcars), change[[2L]], evaluate = FALSE)
    expect_identical(deparse(updated$formula), deparse(update(change[[1L]], change[[2L]])))
  }
  fit <- quick_fit(mpg ~ hp + wt:qsec, mtcars)
  smaller <- update(fit, . ~ . - wt:qsec, data = mtcars[c("mpg", "hp")])
  expect_same_draws(smaller, quick_fit(mpg ~ hp, mtcars))
  expect_mlabs_error(update(fit, . ~ . - hpp), "`hpp`")
})

test_that("update() cancels terms in a long formula, and does not expand a vast one", {
  data <- as.data.frame(matrix(runif(40L * 45L), 40L))
  many <- paste0("V", 6:45, collapse = " + ")
  fit <- quick_fit(as.formula(paste("V1 ~ V2 * V3 + V4:V5 +", many)), data)
  expect_setequal(names(model.frame(update(fit, . ~ . - V4:V5))), names(data)[-(4:5)])
  vast <- update(fit, . ~ .^30 - V2:V3, evaluate = FALSE)
  expect_lt(length(all.names(vast$formula)), 200L)
})

test_that("terms() builds other rows' frames, which model.frame() of a fit refuses", {
  formula <- mpg ~ scale(wt) + poly(hp, 2) + qsec + offset(am)
  fit <- quick_fit(formula, mtcars)
  expect_equal(
    lapply(model.frame(terms(fit), mtcars[1:5, ]), c),
    lapply(model.frame(lm(formula, mtcars), data = mtcars[1:5, ])[1:5], c)
  )
  expect_identical(labels(terms(quick_fit(y ~ . - z, toy_data()))), c("x", "g"))
  power <- 3
  cubed <- quick_fit(y ~ . - x + I(x^power), toy_data()[c("x", "y")])
  expect_equal(c(model.frame(terms(cubed), data.frame(x = 2, y = 0))$`I(x^power)`), 8)
  expect_mlabs_error(model.frame(fit, data = mtcars[1:5, ]), "terms(fit)")
  expect_mlabs_error(model.frame(fit, mtcars[1:5, ]), "terms(fit)")
  expect_mlabs_error(model.frame(fit, subset = 1:5), "terms(fit)")
  expect_identical(model.frame(fit, data = NULL), model.frame(fit))
  expect_equal(model.matrix(quick_fit(mpg ~ log(wt), mtcars)), model.matrix(mpg ~ log(wt), mtcars))
})

test_that("augment() gives the link when asked, and keeps its residuals and classes", {
  skip_if_not_installed("generics")
  for (fit in family_fits()[c("probit", "multinomial")]) {
    plain <- generics::augment(fit)
    link <- generics::augment(fit, type = "link")
    fitted <- startsWith(names(link), ".fitted")
    expect_equal(unlist(link[fitted], use.names = FALSE), c(predict(fit, type = "link")))
    expect_identical(link[!fitted], plain[!fitted])
    expect_identical(generics::augment(fit, type.predict = "link"), link)
    expect_identical(
      generics::augment(fit, interval = "credible", level = 0.5),
      generics::augment(fit, interval = "credible", conf.level = 0.5)
    )
  }
})

test_that("augment() takes broom's standard errors and types of residual", {
  skip_if_not_installed("generics")
  data <- transform(mtcars, wt = replace(wt, 3L, NA), w = carb)
  for (family in c("probit", "logit", "negbin")) {
    fit <- quick_fit(am ~ wt, data, weights = w, family = family, na.action = na.exclude)
    for (type in residual_types) {
      found <- generics::augment(fit, data, type.residuals = type)
      expect_equal(found$.resid, residuals(fit, type))
      expect_identical(which(is.na(found$.resid)), 3L)
    }
    found <- generics::augment(fit, data, type = "link", interval = "confidence", se_fit = TRUE)
    expect_equal(found$.se.fit, predict(fit, type = "link", se.fit = TRUE)$se.fit)
  }
  fit <- family_fits()$multinomial
  found <- generics::augment(fit, se.fit = TRUE)
  expect_equal(found$.se.fit_mid, predict(fit, se.fit = TRUE)$se.fit[, "mid"])
  expect_mlabs_error(generics::augment(fit, type.residuals = "partial"), "`type.residuals`")
})

test_that("family() gives the inverse link, and mlabs() takes it back", {
  for (fit in family_fits()) {
    expect_identical(resolve_family(family(fit)), fit$family)
    # Their fitted values need more than the link.
    if (fit$family %in% c("beta", "ordinal", "hurdle")) next
    expect_equal(
      colMeans(family(fit)$linkinv(posterior_linpred.mlabs(fit))), fitted(fit), label = fit$family
    )
  }
})

test_that("each type of residual is glm()'s at the same fitted values", {
  skip_if_not_installed("MASS")
  data <- transform(toy_data(), hits = rep(0:3, 15L), w = rep(1:3, 20L))
  counts <- quick_fit(hits ~ x, data, "negbin", weights = w)
  pairs <- list(
    list(quick_fit(y ~ x, data, weights = w), gaussian()),
    list(quick_fit(cbind(hits, 3 - hits) ~ x, data, "probit", weights = w), binomial("probit")),
    list(counts, MASS::negative.binomial(median(parameter_draws(counts)$size)))
  )
  for (pair in pairs) {
    y <- model.frame(pair[[1L]])[[1L]]
    link <- pair[[2L]]$linkfun(fitted(pair[[1L]]))
    fixed <- glm(y ~ 0 + offset(link), pair[[2L]], weights = data$w)
    for (type in c("response", "pearson", "deviance", "working")) {
      expect_equal(residuals(pair[[1L]], type), unname(residuals(fixed, type)), label = type)
    }
  }
  times <- quick_fit(exp(y) ~ x, data, "lognormal")
  expect_equal(residuals(times, "pearson"), data$y - log(fitted(times)))
  classes <- family_fits()$multinomial
  chance <- fitted(classes)
  expect_equal(residuals(classes, "pearson"), residuals(classes) / sqrt(chance * (1 - chance)))
  expect_mlabs_error(residuals(classes, "deviance"), "`type`")
})

test_that("DALEX learns the task and the predictions from the fit", {
  skip_if_not_installed("DALEX")
  tasks <- c(negbin = "regression", logit = "classification", multinomial = "multiclass")
  for (name in names(tasks)) {
    fit <- family_fits()[[name]]
    explainer <- DALEX::explain(fit, mixed_data(), model.frame(fit)$y, verbose = FALSE)
    expect_identical(explainer$model_info$type, tasks[[name]])
    expect_equal(explainer$y_hat, fitted(fit))
  }
})
