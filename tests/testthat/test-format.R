# Fits saved by each format's first release, with its predictions: see tools/make-fixture.R.
fixtures <- lapply(Sys.glob(test_path("fixtures", "format-*.rds")), readRDS)
first <- fixtures[[1L]]

test_that("each format up to the present one has its saved fits", {
  versions <- vapply(fixtures, function(saved) saved$fits[[1L]]$format_version, 1L)
  expect_identical(versions, seq_len(format_version))
})

test_that("saved fits of every format predict as they did when they were saved", {
  for (saved in fixtures) {
    for (name in names(saved$fits)) {
      fit <- saved$fits[[name]]
      # A process is partly in single precision, which each processor rounds in its own way.
      expect_equal(
        predict(fit, saved$newdata, interval = "credible"), saved$predictions[[name]],
        tolerance = if (is_format_1(fit)) 1e-6 else 1e-4, label = paste(fit$format_version, name)
      )
    }
  }
})

test_that("saved fits of several outputs, and of hazards, predict as they did", {
  saved <- fixtures[[3L]]
  expect_equal(
    lapply(saved$outputs, predict, saved$newdata, interval = "credible"), saved$output_predictions,
    tolerance = 1e-4
  )
  timed <- list(saved$fits$hazard, saved$outputs$causes)
  found <- lapply(timed, predict, saved$newdata, "incidence", times = 1.5)
  expect_equal(found, saved$curves, tolerance = 1e-4)
})

test_that("the saved fits hold every family and part that their format had", {
  added <- list(
    NULL, c("continuous", "poisson", "gamma", "beta", "ordinal", "hurdle"),
    c("hazard", "censored", "exact")
  )
  for (saved in fixtures) {
    later <- unlist(added[-seq_len(saved$fits[[1L]]$format_version)])
    expect_setequal(vapply(saved$fits, `[[`, "", "family"), setdiff(names(family_list()), later))
    if (is_format_1(saved$fits[[1L]])) {
      expect_identical(names(Filter(had_background, saved$fits)), c("background", "multinomial"))
      for (fit in saved$fits[c("background", "multinomial")]) {
        expect_gt(length(fit$chains[[1L]][[1L]]$runs[[1L]]$terms$background), 0L)
      }
    } else {
      for (fit in saved$fits[c("process", "process_classes", "multinomial")]) {
        expect_true(all(runs_have_process(fit)))
      }
    }
  }
})

test_that("fits from format 2 hold every kind of record, and give their rows the same densities", {
  records <- function(fit) fit$chains[[1L]][[1L]]$runs[[1L]]$parts
  for (saved in fixtures[-1L]) {
    fits <- saved$fits
    tags <- unlist(lapply(fits, function(fit) lapply(records(fit), `[[`, "tag")))
    has_series <- fits[[1L]]$format_version > 2L
    expect_setequal(tags, c("linear", "terms", "process", "groups", if (has_series) "series"))
    expect_length(fits$linear$prior$stated$controls, 1L)
    expect_identical(fits$wild$wild, 9L)
    expect_length(unique(fits$copies$copies), 60L)
    expect_match(describe_noise(fits$continuous), "sd from .* skewed")
    for (name in names(fits)) {
      found <- colMeans(log_lik.mlabs(fits[[name]]))
      expect_equal(found, saved$densities[[name]], tolerance = 1e-3, label = name)
    }
  }
})

test_that("fits of format 1 have the draws, summaries, effects and importance of their release", {
  released <- list(
    gaussian = c(-0.7980797, -68.99187, 0.03600304, 0.2107916, 1.35926, 0.2539885),
    background = c(-3.008475, -131.6792, -0.5561855, 0.2035002, 0.6213547, 0.1975711),
    multinomial = c(5.77645, -240.3751, 0.4361295, 0.1655789, 0.1220412, 0.4792173),
    student = c(-0.693123, -185.8212, 0.4161858, 0.3584883, 1.605396, 0.2616109)
  )
  for (name in names(released)) {
    fit <- first$fits[[name]]
    summary <- summary(fit)
    variable <- if (name == "background") "z" else "x"
    found <- c(
      posterior_linpred.mlabs(fit, newdata = first$newdata)[[20L]], sum(log_lik.mlabs(fit)),
      summary$f$mean[[1L]], summary$mc_error,
      mlabs_effects(fit, variable, points = 4, newdata = first$newdata)$upr[[2L]],
      sort(mlabs_importance(fit, ndraws = 4)$total, decreasing = TRUE)[[2L]]
    )
    expect_equal(found[-6L] / released[[name]][-6L], rep(1, 5L), tolerance = 1e-5, label = name)
    # The points of integration are no part of a fit.
    expect_equal(found[[6L]], released[[name]][[6L]], tolerance = 0.02, label = name)
  }
})

test_that("saved fits of every format can be summarised and explained", {
  for (fit in unlist(lapply(fixtures, `[[`, "fits"), recursive = FALSE)) {
    expect_output(print(summary(fit)), "log_lik")
    # From format 2, a fit has the variable that several columns were computed from.
    listed <- fit$design$columns$name
    if (!is_format_1(fit)) listed <- sub(":size$", "", sub("^(poly|bend)[(]z.*", "z", listed))
    listed <- setdiff(listed, only_in_strata(fit$design))
    expect_setequal(mlabs_importance(fit, ndraws = 2L)$variable, listed)
    explained <- mlabs_explain(fit, rows = 4, ndraws = 2, evaluations = 100)
    expect_equal(c(pad_excluded(fit, explained$prediction)), c(predict(fit, type = "link")))
    effect <- mlabs_effects(fit, fit$design$columns$name[[1L]], points = 3L, rows = 5L, ndraws = 2L)
    expect_true(all(is.finite(effect$fit)))
  }
})

test_that("saved fits of every format go on, and the longer fit is saved in the present one", {
  file <- withr::local_tempfile()
  for (saved in fixtures) {
    for (fit in saved$fits) {
      expect_message(
        longer <- mlabs_continue(fit, iter = 100L, draws = 4L),
        if (had_background(fit)) "restart under the present Gaussian process" else NA
      )
      expect_identical(longer$format_version, format_version)
      expect_gt(cor(c(fitted(longer)), c(fitted(fit)), use = "complete.obs"), 0.9)
      saveRDS(longer, file)
      again <- readRDS(file)
      expect_identical(predict(again, saved$newdata), predict(longer, saved$newdata))
      expect_silent(again <- mlabs_continue(again, iter = 100L, draws = 4L))
      expect_identical(sum(chain_draws(again)), sum(chain_draws(fit)) + 8L)
      old <- which(sequence(chain_draws(again)) <= rep(chain_draws(fit), chain_draws(again)))
      # A gap's filling, a new group, the trend beyond the range and the errors of `ar1()` go by the
      # draw's number, which has changed.
      again <- without_series(again)
      fit <- without_series(fit)
      plain <- complete.cases(saved$newdata[c("x", "z")]) & saved$newdata$x < 1
      rows <- encode_newdata(fit, saved$newdata[plain & (saved$newdata$id %or% 1L) != 99L, ])
      found <- draws_at(again, rows, chosen = old)
      # Zeros stand for a skewed distribution that only the new draws have.
      found$parameters <- Filter(function(own) !is.matrix(own) || any(own != 0), found$parameters)
      expected <- draws_at(fit, rows)
      expect_equal(found$link, expected$link)
      expect_equal(found$parameters, expected$parameters[names(found$parameters)])
    }
  }
})

test_that("the process replaces a background of format 1, and no other fit gains one", {
  longer <- suppressMessages(mlabs_continue(first$fits$background, iter = 100L, draws = 4L))
  expect_identical(runs_have_process(longer), c(FALSE, TRUE, FALSE, TRUE))
  longer <- mlabs_continue(first$fits$probit, iter = 1000L, warmup = 500L)
  expect_false(any(runs_have_process(longer)))
})

test_that("a damaged fit of format 1 is an error", {
  fit <- first$fits$background
  chain <- fit$chains[[1L]][[1L]]
  for (field in c("codes", "numbers", "background")) {
    broken <- fit
    broken$chains[[1L]][[1L]]$runs[[1L]]$terms[[field]] <- chain$runs[[1L]]$terms[[field]][-1L]
    expect_error(predict(broken), class = "mlabs_error_damaged")
  }
  fit$chains[[1L]][[1L]]$state <- lapply(chain$state, head, -1L)
  expect_error(mlabs_continue(fit), class = "mlabs_error_damaged")
})

test_that("fits of format version 1 stay flat beyond their range, also when continued", {
  fit <- first$fits$gaussian
  column <- which(fit$design$columns$kind == "number")[[1L]]
  for (each in list(fit, suppressMessages(mlabs_continue(fit, iter = 100L, draws = 4L)))) {
    x <- training_matrix(each)[c(1L, 1L), , drop = FALSE]
    x[, column] <- c(1e4, 1e5)
    draws <- link_draws(each, list(x = x))
    expect_identical(draws[, 1L], draws[, 2L])
  }
})
