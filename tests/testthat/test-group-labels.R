d <- toy_data()
group <- rep(1:6, 10L)
with_id <- function(id) replace(d, "id", list(id))
fit_id <- function(id, formula = y ~ x + (1 | id)) quick_fit(formula, with_id(id), iter = 100L)
codes <- function(fit, id) encode_newdata(fit, with_id(id))$x[, 2L]
expect_groups <- function(fit, id) {
  testthat::expect_identical(testthat::expect_silent(codes(fit, id)), training_matrix(fit)[, 2L])
}

test_that("a number is one group however it is stored or spelt", {
  id <- group * 1e5
  typings <- list(
    id, as.integer(id), factor(id), sprintf("%d", id), sprintf("%.2E", id),
    ifelse(d$x > 0.5, as.character(id), sprintf("%d", id))
  )
  for (formula in c(y ~ x + (1 | id), y ~ x + (1 | id:g))) {
    for (trained in typings[c(1L, 3L, 6L)]) {
      fit <- fit_id(trained, formula)
      expect_identical(nrow(ranef(fit)[[1L]]), if (length(all.vars(formula)) == 3L) 6L else 18L)
      lapply(typings, expect_groups, fit = fit)
    }
  }
  expect_identical(codes(fit, 7e5), codes(fit, "7e+05"))
  expect_groups(fit_id(factor(id), y ~ x + id), as.integer(id))
})

test_that("text meets numbers and dates by value, and other text by spelling", {
  padded <- sprintf("%03d", group)
  expect_groups(fit_id(padded), group)
  expect_groups(fit_id(group), padded)
  expect_warning(new <- codes(fit_id(paste(group)), padded), "zeros")
  expect_true(all(new > 7))
  alike <- fit_id(c("7", "07", "7.0", "1E5", "10E4", "100000")[group])
  expect_identical(nrow(ranef(alike)$id), 6L)
  days <- as.Date("2020-05-01") + group
  expect_groups(fit_id(format(days, "%Y/%m/%d")), days)
  expect_groups(fit_id(days), format(days, "%Y/%m/%d"))
})

test_that("times are groups to the fraction of a second, in any zone and any batch", {
  # The clocks went back between the last two.
  times <- as.POSIXct("2021-10-31", tz = "Europe/Paris") + c(0, 0.25, 0.5, 10, 9000, 12600)[group]
  fit <- fit_id(times)
  expect_identical(nrow(ranef(fit)$id), 6L)
  expect_groups(fit, .POSIXct(as.double(times), "UTC"))
  expect_identical(codes(fit, times[[1L]]), rep(training_matrix(fit)[[1L, 2L]], 60L))
})

test_that("white space around or within a label does not split its group", {
  id <- paste("S\u00fcd", group)
  stray <- id
  spellings <- c("%s 1\t", "\n%s 2", "%s\t3", "%s \r\n4", " %s 5 ", "%s\u00a06")
  stray[7:12] <- sprintf(spellings, "S\u00fcd")
  fit <- fit_id(id)
  expect_groups(fit, stray)
  expect_groups(fit, iconv(stray, "UTF-8", "latin1"))
  expect_same_draws(expect_silent(fit_id(stray)), fit)
  expect_identical(sort(rownames(ranef(fit_id(stray))$id)), id[1:6])
  for (overrun in paste0(id[[1L]], c("\tmore", "\nsecond line"))) {
    expect_warning(fit_id(replace(id, 7L, overrun)), "`id`.*tab or a line break")
    expect_warning(codes(fit, replace(id, 7L, overrun)), "`id`.*tab or a line break")
  }
})

test_that("64-bit keys are exact, and doubles that cannot be are named", {
  skip_if_not_installed("bit64")
  id <- bit64::as.integer64("900000000000000000") + group
  for (formula in c(y ~ x + (1 | id:g), y ~ x + (1 | id))) {
    fit <- expect_silent(fit_id(id, formula))
    expect_groups(fit, id)
    expect_groups(fit, as.character(id))
  }
  expect_identical(rownames(ranef(fit)$id), as.character(id[1:6]))
  expect_true(all(codes(fit, id + 6L) > 7))
  expect_groups(fit_id(as.character(id)), id)
  expect_warning(rounded <- fit_id(9e17 + 1024 * group), "`id`.*too long")
  expect_warning(codes(rounded, 9e17 + 1024 * group), "`id`.*too long")
  # An earlier release made doubles of the keys.
  rounded$design$prototypes <- NULL
  keys <- bit64::as.integer64("900000000000000001") + 1024L * group
  expect_identical(suppressWarnings(codes(rounded, keys)), training_matrix(rounded)[, 2L])
})

test_that("colons and backslashes in labels never merge groups", {
  d$a <- c("u:v", "u", "u\\", "u\\:v", "9:30", "u")[group]
  d$b <- c("w", "v:w", "v:w", "w", "z", "z")[group]
  fit <- quick_fit(y ~ x + (1 | a:b), d, iter = 100L)
  found <- encode_newdata(fit, d)$x[, 2L]
  expect_setequal(found, 1:6)
  expect_identical(match(found, found), match(group, group))
  shown <- rownames(ranef(fit)[[1L]])
  expect_length(unique(shown), 6L)
  expect_true(all(c("9:30:z", "u:z") %in% shown))
  expect_gt(encode_newdata(fit, data.frame(x = 0, a = "9", b = "30:z"))$x[, 2L], 7)
})

test_that("a factor with too many levels is pointed to groups", {
  many <- data.frame(`item no` = gl(10001L, 2L), y = 1:20002, check.names = FALSE)
  expect_mlabs_error(mlabs(y ~ ., many), "(1 | `item no`)")
})
