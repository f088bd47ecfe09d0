test_that("the default family follows the response", {
  choose <- function(y) resolve_family(NULL, y, "y")
  expect_identical(choose(c(0, 1, 2)), "continuous")
  expect_identical(choose(as.Date("2020-01-01") + 0:2), "continuous")
  expect_identical(choose(c(0, 1, NA)), "probit")
  expect_identical(choose(c(TRUE, FALSE)), "probit")
  expect_identical(choose(c("no", "yes", NA)), "probit")
  expect_identical(choose(iris$Species[1:100]), "probit")
  expect_identical(choose(iris$Species), "multinomial")
  expect_mlabs_error(choose(cbind(1:3, 3:1)), "binomial()")
  expect_mlabs_error(choose(c(1i, 2i)), "`y`", "complex")
})

test_that("R families are accepted or pointed to the nearest", {
  name <- function(family) resolve_family(family, 1:3, "y")
  expect_identical(name(gaussian), "gaussian")
  expect_identical(name(binomial("probit")), "probit")
  expect_identical(name(binomial), "logit")
  expect_identical(name("binomial"), "logit")
  expect_identical(name(poisson), "poisson")
  expect_identical(name(Gamma("log")), "gamma")
  nearest <- list(
    negbin = quasipoisson(), negbin = "negative binomial", poisson = poisson("sqrt"),
    logit = binomial("cloglog"), logit = quasibinomial,
    gamma = Gamma(), gamma = gaussian("log"), student = "t", gaussian = "gausian",
    hazard = "weibull", beta = "Beta regression", ordinal = "Ordered Categorical",
    hurdle = "zero inflated Poisson", hurdle = "Tweedie"
  )
  for (i in seq_along(nearest)) {
    expect_mlabs_error(name(nearest[[i]]), paste0("family = \"", names(nearest)[[i]], "\""))
  }
  for (family in list(1, NA_character_, c("probit", "logit"), mean, list())) {
    expect_mlabs_error(name(family), "`family`")
  }
})

test_that("every family refuses a constant or infinite response, by name", {
  for (family in names(family_list())) {
    expect_mlabs_error(encode_as(family, c(1, 1, 1)), "`fat %`")
    expect_mlabs_error(encode_as(family, c(1, 0, Inf)), "`fat %`", "infinite")
  }
})

test_that("log_lik() and the sampler agree, with weights, offsets and gaps", {
  skip_if_not_installed("survival")
  data <- toy_data()
  responses <- toy_responses(data)
  data$x[1:5] <- NA
  data$w <- rep(c(1, 0.4, 3, 1.7), 15L)
  for (name in names(responses)) {
    data$y <- responses[[name]]
    data$shift <- if (name == "multinomial") 0 else data$z
    fit <- quick_fit(
      y ~ x + g + offset(shift), data,
      family = name, weights = w, prior = mlabs_prior(background = FALSE)
    )
    # The sampler moves a hazard's events back if their weights tie them.
    at <- draws_at(fit, encode_newdata(fit))
    by_row <- get_family(name)$log_lik(without_slack(fit$response), at$link, at$parameters)
    expect_identical(dim(by_row), c(40L, 60L))
    # The rows' terms may cancel, so their errors are judged against their sizes.
    errors <- abs(rowSums(by_row) - trace_draws(fit)$log_lik)
    expect_lt(mean(errors), 1e-4 * mean(rowSums(abs(by_row))), label = name)
  }
})

test_that("a weight that counts rows has the likelihood of repeated rows", {
  withr::local_seed(1L)
  rows <- rep(1:3, 3:1)
  for (name in c("probit", "logit", "multinomial", "negbin", "poisson", "lognormal")) {
    y <- c(1, 0, 1) + (name == "lognormal")
    link <- array(rnorm(6L), c(1L, 3L, 2L))
    total <- function(rows, weights) {
      some <- if (name == "multinomial") link[, rows, , drop = FALSE] else t(link[, rows, 1L])
      response <- encode_as(name, y[rows], weights)$response
      sum(get_family(name)$log_lik(response, some, list(sigma = 2, size = 3)))
    }
    expect_equal(total(1:3, 3:1), total(rows, NULL), label = name)
  }
})

test_that("a family that leaves out what has no safe default cannot be built", {
  whole <- get_family("gaussian")
  given <- whole[intersect(names(whole), names(formals(new_family)))]
  expect_identical(do.call(new_family, given)$spelling, whole$spelling)
  for (name in c("predictors", "weights", "classes", "spelling", "as_glm", "resembles", "scales")) {
    expect_error(do.call(new_family, given[names(given) != name]), name)
  }
})

test_that("each of a family's predictors gets the prior of its kind", {
  phi <- function(family, levels = NULL) {
    predictors <- resolve_prior(mlabs_prior_paper(), 2L, family, levels)$predictors
    vapply(predictors, function(own) own$components[[1L]]$phi$kind, "")
  }
  expect_identical(phi("lognormal"), "half_range")
  expect_identical(phi("multinomial", letters[1:3]), rep("gamma_precision", 3L))
})

test_that("each density is the textbook one, up to an infinite or unknown link", {
  link <- t(c(-1.3, 0.4, 2, -Inf, NA))
  y <- c(0, 3, 1, 0, 2)
  w <- c(1, 4, 2, 3, 2)
  textbook <- list(
    gaussian = dnorm(y, link, 2 / sqrt(w), log = TRUE),
    student = dt((y - link) * sqrt(w) / 2, 5, log = TRUE) - log(2 / sqrt(w)),
    probit = dbinom(y, w, pnorm(link), log = TRUE), logit = dbinom(y, w, plogis(link), log = TRUE),
    negbin = w * dnbinom(y, size = 3, mu = exp(link), log = TRUE),
    poisson = w * dpois(y, exp(link), log = TRUE)
  )
  for (name in names(textbook)) {
    found <- get_family(name)$log_lik(
      new_response(name, y, w, NULL), link, list(sigma = 2, df = 5, size = 3)
    )
    expect_equal(c(found), c(textbook[[name]]), label = name)
  }
})

test_that("simulation follows R's seed, and an unknown link gives an unknown response", {
  learned <- parameter_draws(quick_fit(y ~ x, toy_data(), draws = 50L))
  for (name in names(family_list())) {
    family <- get_family(name)
    link <- array(rep(c(0.3, NA), each = 50L), c(50L, 2L, length(family$predictors(1:3))))
    link <- with_strata(link, list(family = name), matrix(0, 2L))
    parameters <- list(df = 5, size = 3, precision = 9, cut = 0, .baseline = 0, .profile = 0)
    parameters <- c(learned, lapply(parameters, rep, 50L), list(.cuts = cbind(numeric(50L), 1)))
    draw <- function(seed) withr::with_seed(seed, family$simulate(link, parameters, NULL))
    expect_identical(draw(1L), draw(1L))
    expect_false(identical(draw(1L), draw(2L)))
    expect_identical(draw(1L)[, 2L], rep(NA_real_, 50L))
  }
})

test_that("the traces of a vector are one parameter, of any sign", {
  fit <- quick_fit(y ~ x, toy_data(), family = gaussian(), chains = 1L)
  fit$chains[[1L]][[1L]]$runs[[1L]]$trace[c("cut[1]", "cut[2]")] <- list(-(1:40) / 2, 1:40 / 2)
  expect_named(parameter_draws(fit), c("sigma", "cut"))
  first <- draws_at(fit, encode_newdata(fit), chosen = 1L)
  expect_identical(first$parameters$cut, t(c(-0.5, 0.5)))
  expect_output(print(fit), "cut[1] -10.2, cut[2] 10.2", fixed = TRUE)
})

test_that("predictors outside the link take no offset and give no output", {
  data <- transform(toy_data(), class = cut(y, 3L))
  classes <- quick_fit(class ~ x + g, data, prior = mlabs_prior(background = FALSE))
  fit <- quick_fit(y ~ x + g + offset(z), data, gaussian(), prior = mlabs_prior(background = FALSE))
  results <- function(fit) {
    list(
      predict(fit), predict(fit, type = "link", interval = "credible"), log_lik.mlabs(fit),
      posterior_linpred.mlabs(fit), posterior_epred.mlabs(fit), simulate(fit, seed = 1L),
      mlabs_effects(fit, "x"), mlabs_effects(fit, "x", type = "link"), mlabs_importance(fit)
    )
  }
  alone <- results(fit)
  for (chain in 1:2) {
    parts <- function(fit) fit$chains[[1L]][[chain]]$runs[[1L]]$parts
    second <- Filter(function(part) part$predictor == 1L, parts(classes))
    fit$chains[[1L]][[chain]]$runs[[1L]]$parts <- c(parts(fit), second)
  }
  usual <- family_gaussian
  withr::defer(utils::assignInNamespace("family_gaussian", usual, "mlabs"))
  two <- list(mean = new_predictor("noise", 1), other = new_predictor("count", 1, in_link = FALSE))
  utils::assignInNamespace(
    "family_gaussian", function() replace(usual(), "predictors", list(function(levels) two)),
    "mlabs"
  )
  expect_equal(results(fit), alone)
  expect_equal(link_draws(fit)[, , 2L], link_draws(classes)[, , 2L])
})
