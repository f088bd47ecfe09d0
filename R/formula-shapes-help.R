#' Monotone effects, cycles and calendars
#'
#' In the formula of [mlabs()], `increasing(x)` and `decreasing(x)` say that the function never
#' falls, or never rises, with `x`. `cyclic(x, period)` says that it repeats. The variable keeps its
#' interactions. With `mlabs(x, y)`, give the same terms as `shapes`. `vignette("shapes")` has
#' pictures.
#'
#' # Monotone effects
#'
#' The direction holds on the link scale in every draw, at every value of the other predictors, and
#' beyond the training range. The variable may be a number, a date or an ordered factor, and the
#' family any but the multinomial and the hurdle. Only the flexible part is constrained: a
#' coefficient in `linear()`, a group's slope and the continuous family's spread are not. A missing
#' value has no place in the order.
#'
#' Each term that reads the variable is itself monotone in it, by the sign of a half-normal
#' coefficient, and the Gaussian process does not read it. Such sums cannot make every monotone
#' function: `x1 * (1 - x2 * x3)` is one that they only approach. So where four or more constrained
#' variables interact and there is little noise, compare a free fit by [mlabs_cv()].
#'
#' If the residuals move against the direction from one range of the variable to the next, by over
#' four standard errors, a warning of class `mlabs_warning_shape` says so. So do `print()` and
#' `summary()`.
#'
#' # Cycles
#'
#' `cyclic(hour, 24)` reads `hour` modulo 24, so the function joins at midnight as smoothly as
#' anywhere else. For a date the period is in days, and for a time in seconds. `t + cyclic(t, 12)`
#' gives both a trend and a season.
#'
#' # Calendars
#'
#' A date or time without a shape offers its trend, and its place in the day, the week and the year.
#' A cycle is offered if the data span it 1.25 times and differ within it; the fit then uses those
#' that help. Times are read on the clock of their own time zone, summer time included. The fit
#' keeps that zone's rules, so it reads an instant alike wherever it is used. Importance and effects
#' speak of the one column. For a trend alone, write `as.numeric(date)`.
#'
#' # Other packages' spellings
#'
#' scam's `s(x, bs = "mpi")` and `"mpd"` are read as increasing and decreasing. mgcv's
#' `s(x, bs = "cc")` is read as a cycle that joins the ends of the data.
#'
#' @seealso [mlabs_series] for errors that are correlated in time.
#' @examples
#' fit <- mlabs(mpg ~ decreasing(wt) + decreasing(hp), mtcars, seed = 1)
#' plot(mlabs_effects(fit, "wt"))
#'
#' air <- data.frame(month = c(cycle(nottem)), temperature = c(nottem))
#' seasons <- mlabs(temperature ~ cyclic(month, 12), air, iter = 4000, seed = 1)
#' predict(seasons, data.frame(month = c(1, 7, 13)))
#' @name mlabs_shapes
#' @aliases increasing decreasing cyclic
NULL

#' Errors that are correlated in time
#'
#' `ar1(t)` in the formula of [mlabs()] gives the errors an autoregression of order one along `t`,
#' and `ar1(t | id)` one for each series. The term adds no trend: write `y ~ t + ar1(t)` for that.
#' Without it the fit follows such errors, and its credible intervals are far too narrow.
#'
#' # The model
#'
#' A stationary normal series is added to the link, beside the family's own noise, and takes the
#' place of the Gaussian process. Its correlation falls geometrically with the distance in time, so
#' times may be uneven. They may be numbers, dates, times or an ordered factor. One *step* is the
#' median distance between successive times, which `print()` shows. Rows at one time of one series
#' share that error and keep their own noise, with a warning. Rows that lack a time or a series are
#' dropped. Time and memory are linear in the rows. The multinomial and hurdle families and `shards`
#' are not offered.
#'
#' `summary()` gives these:
#'
#' * `cor(ar1)`, the correlation one step apart. In the continuous, Gaussian, Student and log-normal
#'   families it is that of the whole error, noise included; otherwise that of the series alone.
#' * `sd(ar1)`, the standard deviation of the series.
#' * `decay(ar1)`, in those four families: the factor by which each further step lowers the
#'   correlation. It equals `cor(ar1)` if there is no other noise.
#'
#' The series' own correlation has a uniform prior, and may be negative only if all times are whole
#' steps apart. Beside normal noise, its share of the errors' variance is Beta(1, 1/2). Otherwise
#' its standard deviation has the prior of a group's: see [mlabs_terms].
#'
#' # Predicting
#'
#' New rows get what the fitted errors say of theirs, so a forecast starts from the last errors and
#' returns to the trend. `re_formula = NA` leaves them out, and gives the trend with its band.
#' Effects, importance and Shapley values leave them out too. In the four families above, `fitted()`
#' is the trend and `sigma()` includes the series, as for [nlme::gls()], and `simulate()` draws new
#' errors. To judge forecasts, give `time` to [mlabs_cv()].
#'
#' # When it is left out
#'
#' A fit without `ar1()` looks for a predictor that is a date, counts the rows, or is named like
#' `time`, `t`, `day` or `visit`. It must tell the rows apart, alone or with one factor. A fit
#' with both groups and shards is not checked. A warning of class `mlabs_warning_autocorrelation`,
#' `print()` and `summary()` then speak up in two cases:
#'
#' * Successive residuals have a correlation over 0.25 and over four standard errors.
#' * In a long series, whose errors the fit may have followed, the response's spectrum goes on
#'   falling at short periods, and a short run with `ar1()` gives a 90% chance of a correlation over
#'   0.25.
#'
#' @examples
#' lake <- data.frame(year = c(time(LakeHuron)), level = c(LakeHuron))
#' fit <- mlabs(level ~ year + ar1(year), lake, iter = 5000, seed = 1)
#' summary(fit)$series
#' predict(fit, data.frame(year = 1973:1975), interval = "prediction")
#' predict(fit, data.frame(year = 1973), interval = "credible", re_formula = NA)
#' @name mlabs_series
#' @aliases ar1
NULL
