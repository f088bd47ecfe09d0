d <- transform(toy_data(100L), t = withr::with_seed(2L, x + rnorm(100L, 0, 0.2) > 0.5))

covariances <- function(fit, run) {
  lapply(fit$chains[[1L]], function(chain) {
    record <- Find(function(part) part$tag == "process", chain$runs[[run]]$parts)
    # The seed comes first, and the draws' units after the covariance.
    record$numbers[1L + seq_along(unlist(choices_of(fit)[[run]]$process))]
  })
}

test_that("all chains of a run sample the covariance that is reported, and runs have their own", {
  fit <- quick_fit(
    y ~ x + z, d, prior = both_priors()[[2L]], chains = 5L, iter = 2001L, choices = list(runs = 2)
  )
  expect_identical(c(count_moves(fit, "warmup"), count_moves(fit)), c(800, 2001))
  reported <- lapply(choices_of(fit), function(own) unname(unlist(own$process)))
  for (run in 1:2) expect_identical(unique(covariances(fit, run)), reported[run])
  expect_false(identical(reported[[1L]], reported[[2L]]))
  expect_named(choices_of(fit)[[1L]]$process[[1L]]$relevances, c("x", "z"))
})

test_that("what a run chose can be given back, also to a fit that is continued", {
  fit <- quick_fit(y ~ x + z + linear(t), d, prior = both_priors()[[2L]])
  chosen <- choices_of(fit)[[1L]]
  expect_setequal(names(chosen), choice_names)
  expect_identical(chosen$controls, "tTRUE")
  again <- update(fit, seed = 2, choices = chosen)
  expect_identical(choices_of(again), list(chosen))
  expect_identical(choices_of(mlabs_continue(again, iter = 400, warmup = 200)), list(chosen))
})

test_that("each choice can be fixed against the data", {
  fixed <- function(..., data = d) quick_fit(y ~ x + z + linear(t), data, choices = list(...))
  for (noise in c("normal", "mixture", "skewed")) {
    fit <- fixed(noise = noise, data = transform(d, y = y + exp(4 * z) * sin(99 * x)))
    expect_identical(choices_of(fit)[[1L]]$noise, noise)
    expect_identical(unique(parameter_draws(fit)$.learned), as.double(noise != "normal"))
  }
  expect_identical(unique(parameter_draws(fixed(noise = "mixture"))$.learned), 1)
  off <- quick_fit(y ~ ., joint_data(100L), choices = list(process = list(FALSE)))
  expect_false(any(runs_have_process(off)))
  on <- fixed(process = list(list(variances = c(0, 0, 1, 0, 0), relevances = c(0, 2))))
  expect_identical(unique(covariances(on, 1L)), list(c(0, 0, 1, 0, 0, 0, 2)))
  expect_identical(fixed(wild = c(9, 3))$wild, c(3L, 9L))
  expect_null(fixed(wild = integer(), data = with_wild_row(d))$wild)
  expect_null(fixed(copies = FALSE, data = rbind(d, d))$copies)
  expect_length(unique(fixed(copies = TRUE, data = d[c(1:5, 1:5), ])$copies), 5L)
  expect_length(fixed(controls = character())$prior$stated$controls, 0L)
  terms <- fixed(weak_signal = TRUE)$prior$predictors[[1L]]$components[[1L]]
  expect_identical(terms$count_shape, 10)
})

test_that("a choice that is not valid, or that the fit does not have, is refused by name", {
  fixed <- function(..., family = NULL) quick_fit(y ~ x + z, d, family, choices = list(...))
  expect_mlabs_error(fixed(nosie = "normal"), "`choices`", "`noise`")
  expect_mlabs_error(quick_fit(y ~ x, d, choices = "normal"), "`choices`")
  expect_mlabs_error(fixed(noise = c("normal", "skewed")), "`choices$noise`", "\"mixture\"")
  expect_mlabs_error(fixed(noise = "normal", family = gaussian()), "continuous family")
  expect_mlabs_error(fixed(copies = NA), "`choices$copies`")
  expect_mlabs_error(fixed(wild = 101), "`choices$wild`")
  expect_mlabs_error(fixed(wild = 1:99), "`choices$wild`")
  expect_mlabs_error(fixed(runs = 0), "`choices$runs`")
  expect_mlabs_error(fixed(runs = 21), "`choices$runs`", "20 draws")
  expect_mlabs_error(fixed(controls = "x"), "`choices$controls`")
  expect_mlabs_error(fixed(process = TRUE), "`choices$process`")
  expect_mlabs_error(fixed(process = list(FALSE, FALSE)), "`choices$process`")
  expect_mlabs_error(fixed(process = list(list(variances = 1:5, relevances = 1))), "relevance")
})

test_that("the priors and choices are shown, and the summary has their gist", {
  fit <- quick_fit(
    y ~ x + z, with_wild_row(d), prior = both_priors()[[2L]],
    choices = list(runs = 2, noise = "normal")
  )
  shown <- function(x) gsub(" +", " ", paste(capture.output(print(x)), collapse = " "))
  gist <- "2 runs; a Gaussian process in 2 of 2; a learned spread and shape of the noise in 0 of 2"
  expect_match(shown(summary(fit)), paste0(gist, "; wild rows set aside: 1."), fixed = TRUE)
  expect_match(
    shown(prior_summary.mlabs(fit)), "Gamma\\(2, 0.2\\).* 2\\. normal noise; a process of variance"
  )
  files <- Sys.glob(test_path("fixtures", "format-*.rds"))
  old <- lapply(files, function(file) readRDS(file)$fits)
  for (fit in c(family_fits(), unlist(old, recursive = FALSE))) {
    expect_output(print(prior_summary.mlabs(fit)), "mlabs prior")
  }
})

test_that("nearly separable classes keep a large process, and overlapping ones do not", {
  withr::local_seed(1L)
  x <- matrix(rnorm(1200L), 200L)
  variance <- function(noise) {
    process <- choices_of(quick_fit(x, x[, 1L] + x[, 2L] + rnorm(200L, 0, noise) > 0, iter = 6000L))
    if (is.list(process[[1L]]$process[[1L]])) sum(process[[1L]]$process[[1L]]$variances) else 0
  }
  expect_gt(variance(0.1), 3)
  expect_lt(variance(3), 3)
})
