d <- toy_data()

holds_reference <- function(x) {
  if (is.environment(x)) {
    return(!identical(x, globalenv()))
  }
  parts <- c(if (is.recursive(x)) as.list(unclass(x)), attributes(x))
  typeof(x) %in% c("closure", "externalptr") || any(vapply(parts, holds_reference, NA))
}

test_that("a fit predicts the same in a new process, with what its formula names", {
  withr::local_package("splines")
  k <- 2
  shift <- 0.1
  power <- function(v, n) if (n == 0) 1 else (v + shift) * power(v, n - 1)
  rank_of <- ecdf(d$z)
  fit <- quick_fit(y ~ I(x^k) + power(x, 3) + ns(z, 2) + rank_of(z) + g + offset(z * shift), d)
  expected <- predict(fit, d, interval = "prediction")
  expect_identical(predict(fit, d), predict(fit))
  k <- 5
  expect_identical(predict(fit, d, interval = "prediction"), expected)
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  again <- in_new_process(function(file, d) predict(readRDS(file), d, interval = "pred"), file, d)
  expect_identical(again, expected)
})

test_that("a fit holds nothing else of the function that made it", {
  make <- function(size) {
    ballast <- runif(size)
    k <- 2
    bend <- function(v) v^k
    list(
      quick_fit(y ~ bend(x) + I(z^k), d, family = gaussian(), offset = k * z, weights = z),
      do.call(mlabs, list(y ~ x, d, family = gaussian(), iter = 100, draws = 10, seed = 1)),
      do.call(mlabs, list(y ~ x, d, na.action = function(f) f, iter = 100, draws = 10, seed = 1))
    )
  }
  expect_identical(length(serialize(make(1e6), NULL)), length(serialize(make(1), NULL)))
  expect_false(holds_reference(make(1)[[1L]]))
})

test_that("a fit from a later format is refused", {
  fit <- quick_fit(y ~ ., d)
  expect_identical(fit$format_version, 3L)
  fit$format_version <- 4L
  for (method in list(predict, print, summary, fitted, residuals, nobs, sigma)) {
    expect_error(method(fit), "version 3", class = "mlabs_error_format")
  }
})

# The index of every element at every depth.
element_paths <- function(x, path = integer()) {
  inside <- if (is.list(x)) lapply(seq_along(x), function(i) element_paths(x[[i]], c(path, i)))
  c(if (length(path) > 0L) list(path), unlist(inside, recursive = FALSE))
}

damage_at <- function(x, path, harm) {
  kept <- attributes(x)
  x <- unclass(x)
  part <- x[[path[[1L]]]]
  x[path[[1L]]] <- list(if (length(path) == 1L) harm(part) else damage_at(part, path[-1L], harm))
  attributes(x) <- kept
  x
}

overwrite_one <- function(value) {
  function(x) {
    if (is.numeric(x) && length(x) > 0L) replace(x, sample.int(length(x), 1L), value) else x
  }
}

harms <- c(
  function(x) NULL, function(x) "text", function(x) list(), function(x) c(x, x),
  function(x) if (is.vector(x)) x[-1L], function(x) if (is.vector(x)) rev(x),
  lapply(list(NA, -1L, Inf, .Machine$integer.max, 1e300), overwrite_one)
)

test_that("stored draws that were cut short or lost are an error", {
  fit <- quick_fit(y ~ ., d, gaussian(), prior = mlabs_prior(background = TRUE))
  run <- fit$chains[[1L]][[1L]]$runs[[1L]]
  expect_identical(vapply(run$parts, `[[`, "", "tag"), c("linear", "terms", "process"))
  for (part in c("parts", "trace")) {
    for (path in element_paths(run[[part]])) {
      if (length(run[[part]][[path]]) == 0L) next
      for (harm in list(function(x) NULL, function(x) x[-1L], function(x) "text")) {
        broken <- fit
        broken$chains[[1L]][[1L]]$runs[[1L]][[part]] <- damage_at(run[[part]], path, harm)
        expect_error(predict(broken, d), class = "mlabs_error_damaged")
      }
    }
  }
})

test_that("no damage to any part of a fit gives a crash or an unclassed error", {
  withr::local_seed(1)
  d$z[1:5] <- NA
  d$y[6] <- NA
  terms_only <- mlabs_prior(background = FALSE)
  fits <- list(
    quick_fit(
      y ~ log(x) + z + g + offset(x), d,
      chains = 1, draws = 5, na.action = na.exclude, prior = terms_only
    ),
    quick_fit(g ~ x + z, d, chains = 1, draws = 5, shards = 2, prior = terms_only),
    quick_fit(y > 0 ~ x + z + g, d, chains = 1, draws = 5, prior = mlabs_prior(background = TRUE))
  )
  unclassed <- character()
  refused <- logical()
  # The fits share most of their parts, so each has few harms. Other seed offsets try the rest.
  for (fit in fits) {
    for (path in element_paths(fit)) {
      for (harm in sample(harms, 1L + (length(path) <= 2L))) {
        broken <- damage_at(fit, path, harm)
        outcome <- tryCatch(
          suppressWarnings(list(
            predict(broken, d[1:2, ], interval = "credible", cores = 1), residuals(broken),
            capture.output(print(broken))
          )),
          error = identity
        )
        refused <- c(refused, inherits(outcome, "mlabs_error"))
        if (inherits(outcome, c("simpleError", "mlabs_error_internal"))) {
          unclassed <- c(unclassed, paste(names(fit)[path[[1L]]], toString(path), outcome))
        }
      }
    }
  }
  expect_identical(unique(unclassed), character())
  expect_gt(mean(refused), 0.25)
})
