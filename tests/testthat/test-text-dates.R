d <- toy_data()[c("x", "y")]
days <- as.Date("2021-03-01") + 7 * (1:60 %% 47)
times <- as.POSIXct("2021-03-01 08:30:15", tz = "UTC") + 98765.25 * (1:60 %% 47)
with_when <- function(when) replace(d, "when", list(when))
fit_when <- function(when, formula = y ~ .) quick_fit(formula, with_when(when), iter = 200L)
encoded <- function(fit, when) encode_newdata(fit, with_when(when))$x[, 2L]
on_days <- fit_when(days)
on_times <- fit_when(times)

test_that("each spelling with the year first is read as its instant", {
  spellings <- c(
    "2024-02-29T10:15:30Z" = 0, "2024-02-29 10:15:30" = 0, "2024/2/29 10:15:30 UTC" = 0,
    " 2024.02.29  10:15:30 " = 0, "2024-02-29t10:15:30z" = 0, "20240229T101530Z" = 0,
    "2024-02-29T10:15" = -30, "2024-02-29T10:15:30.25Z" = 0.25, "2024-02-29T10:15:30,5" = 0.5,
    "2024-02-29T15:45:30+05:30" = 0, "2024-02-29 06:45:30 -0330" = 0, "2024-02-29T12:15:30+02" = 0,
    "2024-02-29T09:45:30-00:30" = 0, "2024-02-29" = -36930
  )
  expect_identical(parse_dates(names(spellings))$seconds, 1709201730 + unname(spellings))
  strays <- c(
    "2023-02-29", "2024-13-01", "2024-01/31", "24-01-31", "2024-01-31 25:00", "2024-01-31 9:00 PM",
    "2024-01-31 09:00 EST", "2024-01-31x", "2024-01-311", "\xff"
  )
  expect_true(all(parse_dates(strays)$is_stray))
  expect_false(any(parse_dates(c("", "  ", NA, "NA"))$is_stray))
})

test_that("text gives the fit of the dates or times that it spells", {
  expect_silent(fit <- fit_when(format(days)))
  expect_same_draws(fit, on_days)
  expect_identical(model.frame(fit)$when, days)
  expect_same_draws(fit_when(format(times + 3600, "%FT%H:%M:%OS2+01:00")), on_times)
  expect_same_draws(quick_fit(with_when(format(days))[-2L], d$y, iter = 200L), on_days)
  gaps <- replace(format(days), 1:3, c("", NA, " "))
  expect_same_draws(fit_when(gaps), fit_when(replace(days, 1:3, NA)))
})

test_that("training and new data may each have text or dates", {
  for (fit in list(on_days, fit_when(format(days)), fit_when(format(days), y ~ x + s(when)))) {
    for (new in list(days, format(days), factor(format(days, "%Y/%m/%d")), paste(days, "00:00"))) {
      expect_identical(encoded(fit, new), as.double(days))
    }
  }
  text <- format(times, "%F %H:%M:%OS2")
  for (fit in list(on_times, fit_when(text), fit_when(paste0(text, "Z")))) {
    expect_identical(encoded(fit, text), as.double(times))
    expect_identical(encoded(fit, times), as.double(times))
  }
  expect_identical(encoded(fit, days), 86400 * as.double(days))
  expect_identical(encoded(on_days, replace(format(days), 2L, ""))[1:2], c(as.double(days[1L]), NA))
  computed <- fit_when(days, y ~ x + as.numeric(when))
  expect_identical(encoded(computed, format(days)), as.double(days))
})

test_that("text without a zone is on the clock of the times that it meets", {
  withr::local_timezone("Asia/Tokyo")
  abroad <- .POSIXct(round(as.double(times)), "America/New_York")
  text <- format(abroad, "%F %T")
  expect_identical(encoded(fit_when(abroad), text), as.double(abroad))
  expect_identical(encoded(fit_when(abroad, y ~ x + as.numeric(when)), text), as.double(abroad))
  on_text <- fit_when(text)
  expect_identical(encoded(on_text, abroad), encoded(on_text, text))
  expect_identical(encoded(fit_when(format(abroad, "%FT%T%z")), abroad), as.double(abroad))
})

test_that("factors, linear variables, groups and earlier fits keep their levels", {
  text <- format(days[rep(1:6, 10L)])
  kind_of_when <- function(fit) fit$design$columns$kind[[2L]]
  expect_identical(kind_of_when(fit_when(factor(text))), "factor")
  expect_identical(kind_of_when(fit_when(text, y ~ x + (1 | when))), "factor")
  expect_warning(linear <- fit_when(text, y ~ x + linear(when)), "keeps its levels")
  expect_named(coef(linear), names(coef(lm(y ~ when, with_when(text))))[-1L])
  expect_warning(codes <- fit_when(sub("2021", "4000", text)), "keeps its levels")
  expect_identical(kind_of_when(codes), "factor")
  # This is how an earlier release stored text.
  earlier <- fit_when(factor(text))
  earlier$frame$when <- text
  expect_identical(earlier$design$columns$levels[[2L]][encoded(earlier, text)], text)
})

test_that("a value that is no date is named", {
  for (stray in c("2021-02-30", "pending")) {
    text <- replace(format(days), 9L, stray)
    expect_warning(fit_when(text), paste0("`when`.*", stray), class = "mlabs_warning_data")
    expect_mlabs_error(predict(on_days, with_when(text)), "`when`", stray)
    expect_mlabs_error(predict(on_days, with_when(text)[9L, ]), "`when`", stray)
  }
})

test_that("effects and transformations follow dates that were text", {
  formula <- y ~ when + months(as.Date(when))
  fit <- fit_when(format(days), formula)
  plain <- fit_when(days, formula)
  expect_same_draws(fit, plain)
  expect_identical(
    mlabs_effects(fit, "when", grid = list(when = format(days[1:3])))$fit,
    mlabs_effects(plain, "when", grid = list(when = days[1:3]))$fit
  )
  expect_identical(
    mlabs_explain(fit, with_when(format(days))[1:2, ])$values,
    mlabs_explain(plain, with_when(days)[1:2, ])$values
  )
  expect_warning(fit_when(format(days, "%Y/%m/%d"), y ~ when + grepl("/03/", when)), "its levels")
})
