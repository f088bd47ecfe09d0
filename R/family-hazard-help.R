#' Survival: hazards, late entry, changing covariates and competing risks
#'
#' `family = "hazard"` fits the hazard of an event, with a baseline that is learned from the data.
#' `vignette("survival")` goes from `Surv()` to a table and curves.
#'
#' | Response | Meaning | Default `family` |
#' |---|---|---|
#' | `Surv(time, event)` | Censored on the right | `"lognormal"` |
#' | `Surv(start, stop, event)` | Late entry, or covariates that change | `"hazard"` |
#' | Either, with a factor as `event` | Competing risks; its first level is censored | `"hazard"` |
#'
#' Censoring and entry are taken to be independent of the event, given the predictors.
#'
#' # The model
#'
#' Follow-up is cut at up to 32 observed times, and the hazard is constant in between. In interval
#' k of stratum s, its logarithm is f(x) + b(s, k) + g(x) u(k).
#'
#' * **f** is the link, with the prior of a Poisson fit. So `linear(arm)` gives a log hazard ratio,
#'   and `(1 | centre)` a log-normal frailty.
#' * **b** is the baseline: a random walk whose steps are t with 3 degrees of freedom, and whose
#'   scale is exponential with mean 0.2. `strata(centre)` gives each of up to 50 strata its own. The
#'   one with the most events has mean 0, and the others' means are normal with sd 2.
#' * **g** lets the effects of the flexible predictors change with time. It is a sum of terms whose
#'   number has a Gamma(0.3, 0.5) mean, so it is often absent, and it stops at -4 and 4. The profile
#'   **u** is a sum of up to seven cosine waves with mean 0. So f is the log hazard's average over
#'   the intervals. `mlabs_importance(fit, type = "change")` ranks the predictors of g. Under
#'   `mlabs_prior(max_order = 1)` and the published priors, hazards are proportional.
#'
#' A variable that is only in `linear()` has one hazard ratio for all time. If a score test for a
#' trend in it has a z-score beyond 4, the fit gives a warning of class
#' `mlabs_warning_proportionality`. `linear(arm) + arm` then lets it change.
#'
#' # Rows and times
#'
#' `id` says whose rows they are. A subject's rows may not overlap; [loo::loo()] and [mlabs_cv()]
#' leave them out together. Several events of one subject are taken as independent unless the
#' formula has a frailty, such as `(1 | id)`.
#'
#' A row that goes on from another with nothing changed is joined to it. So a fit does not depend
#' on how follow-up was split. `nobs()` and `model.frame()` have the joined rows, and `fitted()` and
#' `residuals()` those of the data. `Surv()` makes a start missing if it is not before its stop;
#' such rows are dropped, with a warning that names them.
#'
#' Tied events are taken to have been rounded up, and are moved about halfway back to the time
#' before. An event at time zero is put at half the least positive time.
#'
#' # Predictions
#'
#' `predict()` holds each row's predictors fixed from the earliest start on. These values of `type`
#' give a matrix of rows by `times`, and with `interval = "credible"` an array whose last dimension
#' is `fit`, `lwr` and `upr`. Log-normal fits have them too.
#'
#' * `"survival"`: the chance of no event so far. `"incidence"`: that of an event.
#' * `"hazard"` and `"cumhaz"`: the hazard and its integral.
#' * `"rmst"`: the restricted mean, or the time free of events up to each of `times`.
#' * `"quantile"`: the time of an event at each of `probs`, such as the median survival.
#'
#' `posterior_epred(fit, newdata, type = , times = )` gives their draws, and [mlabs_effects()] their
#' averages over the rows. [survfit.mlabs()] gives curves for the survival package.
#'
#' `type = "response"` is `exp(link)`: the geometric mean of the hazard over the intervals, in the
#' stratum with the most events. Its ratios are hazard ratios. `interval = "prediction"` gives the
#' median and the interval of a new time.
#'
#' **Beyond the last follow-up** each hazard is assumed to stay at its last value. Results that rest
#' on this get a warning of class `mlabs_warning_follow_up`. So do most prediction intervals.
#'
#' # Competing risks
#'
#' Each cause that occurs has a hazard of its own, and `fit$components` holds their fits.
#' Coefficients are cause-specific log hazard ratios, named as in `death:age`. Survival, its mean
#' and its quantiles are of being free of every cause. Other results have the causes as a further
#' dimension, before any interval. `posterior_predict()` gives the time of the first event, with its
#' position among the causes as the attribute `cause`. Tools that do not take such a fit take a
#' component.
#'
#' # Checks
#'
#' `residuals()` are martingale residuals. [plot.mlabs()] sets the events beside those that the fit
#' expects. `summary()` leads with a leave-one-out partial log loss, and the R-squared that compares
#' it with equal hazards. See also [concordance.mlabs()].
#'
#' A log-normal fit cuts follow-up into six periods. If their events differ from those that it
#' expects, by a chi-squared test at 0.001 and by a fifth or more in one period, it gives a warning
#' of class `mlabs_warning_misfit`.
#'
#' @param object A fit of competing risks.
#' @param type A string: `"response"`, `"link"`, or one of those below.
#' @param re_formula Which groups count, as in [predict.mlabs()].
#' @inheritParams predict.mlabs
#' @return An array, as described below.
#' @references O'Quigley, J., Xu, R. and Stare, J. (2005). Explained randomness in proportional
#'   hazards models. Statistics in Medicine, 24, 479-489.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' fit <- mlabs(
#'   Surv(start, stop, event) ~ linear(surgery) + age + transplant, heart,
#'   id = id, iter = 4000, seed = 1
#' )
#' exp(confint(fit))
#' predict(fit, heart[3:4, ], type = "survival", times = c(30, 365))
#' @name mlabs_survival
NULL
