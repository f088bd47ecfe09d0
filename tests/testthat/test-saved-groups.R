d <- transform(toy_data(), id = gl(12L, 5L))
fit <- quick_fit(y ~ linear(z) + (x | id) + (1 | g), d, gaussian(), iter = 100L)

test_that("damage to what a fit holds of its groups is named, whatever is asked of it", {
  harms <- alist(
    fit$prior$stated$groups[[1L]]$variable <- 0L, fit$prior$stated$groups[[2L]]$name <- NULL,
    fit$prior$stated$groups[[1L]]$columns[[2L]] <- NULL, fit$prior$stated$groups[[2L]] <- "g",
    fit$prior$stated$groups[[1L]]$columns[[2L]]$block <- 1,
    fit$prior$stated$groups[[1L]]$columns[[2L]]$scale <- NULL, fit$prior$stated$scales[[1L]] <- 1,
    fit$design$stated$groups[[1L]]$blocks <- "x", fit$design$stated$groups[[2L]]$joins <- NULL,
    fit$design$columns$levels[[3L]] <- "1", fit$design$columns$is_grouping <- c(1, 1, 0, 0) > 0,
    fit$encoding$groupings <- NULL,
    for (k in 1:2) fit$chains[[1L]][[k]]$runs[[1L]]$trace[[".groups[4]"]] <- NULL
  )
  for (harm in harms) {
    broken <- eval(call("{", harm, quote(fit)), new.env())
    for (use in list(predict, ranef, print, mlabs_continue)) {
      expect_error(use(broken), "changed or lost", class = "mlabs_error_damaged")
    }
  }
})

test_that("damaged draws of the groups are an error", {
  parts <- fit$chains[[1L]][[1L]]$runs[[1L]]$parts
  at <- match("groups", vapply(parts, `[[`, "", "tag"))
  codes <- parts[[at]]$codes
  harms <- list(
    list(codes = codes[-1L]), list(codes = replace(codes, length(codes), NA)),
    list(codes = replace(codes, 1L, .Machine$integer.max)), list(numbers = -parts[[at]]$numbers)
  )
  for (harm in harms) {
    fit$chains[[1L]][[1L]]$runs[[1L]]$parts[[at]] <- modifyList(parts[[at]], harm)
    expect_error(ranef(fit), "The fit is damaged", class = "mlabs_error_damaged")
  }
})

test_that("the memory for many groups is 4 bytes for each effect and draw", {
  many <- data.frame(id = rep(1:3000, 2L), x = rep(0:1, each = 3000L), y = sin(1:6000))
  fit_many <- function(draws) {
    quick_fit(y ~ linear(x) + (1 | id), many, gaussian(), iter = draws, warmup = 10L, draws = draws)
  }
  # All 20,000 draws and a copy of one chain's take 360 MB.
  withr::local_envvar(MLABS_MEMORY = "0.03")
  expect_error(fit_many(20000L), "at least 0.36 GB", class = "mlabs_error_memory")
  # These take 9 MB. Reading them takes 18 MB, and returning them all 36 MB.
  fit <- fit_many(750L)
  expect_length(predict(fit, many[1:2, ]), 2L)
  expect_error(ranef(fit), "at least 0.04 GB", class = "mlabs_error_memory")
})
