#' Response families
#'
#' The `family` argument of [mlabs()] says how the response depends on the link, which is the
#' fitted function f plus any offset. This page gives each family's likelihood and the priors of
#' its own parameters; [mlabs_prior()] gives the prior of f. Gamma distributions are written with
#' a shape and a rate.
#'
#' | `family` | Response | Prediction | `weights` |
#' |---|---|---|---|
#' | `"continuous"` | Numbers | Mean | Precisions |
#' | `"gaussian"`, `gaussian()` | Numbers with even, normal noise | Mean | Precisions |
#' | `"exact"` | Numbers without noise | The function | None |
#' | `"student"` | Numbers with outliers | Centre | Precisions |
#' | `"gamma"`, `Gamma("log")` | Positive amounts | Mean | Precisions |
#' | `"beta"` | Shares from 0 to 1 | Mean | Counts |
#' | `"probit"`, `binomial("probit")` | Two classes, or trials | Chance of the event | Counts |
#' | `"logit"`, `binomial()` | Two classes, or trials | Chance of the event | Counts |
#' | `"multinomial"` | Classes, or their counts | Chance of each | Counts |
#' | `"ordinal"` | Ordered grades | Chance of each | Counts |
#' | `"poisson"`, `poisson()` | Counts | Mean | Counts |
#' | `"negbin"` | Counts that vary more | Mean | Counts |
#' | `"hurdle"` | Zero, or else an amount or a count | Mean | Counts |
#' | `"lognormal"` | [survival::Surv()] or times | Median time | Counts |
#' | `"hazard"` | Times to events: see [mlabs_survival] | Hazard, or curves | Counts |
#' | `"censored"`, `gaussian()` | A `Surv` of numbers that are not times | Mean | Counts |
#'
#' With `family = NULL`, a `Surv` is log-normal, or a hazard if it has starts or causes. A factor or
#' text with three or more observed
#' classes is multinomial; one with two, a logical, and numbers that are all 0 or 1 are probit;
#' and other numbers are continuous, or Gaussian under the paper's, the LABS and the LARK priors.
#' `print()` suggests `"ordinal"` for an ordered factor, and `"hurdle"` or `"beta"` for a heap of
#' exact zeros. A value that a family cannot take gets an error that names its row.
#'
#' A response that misses its bound by rounding alone is on it: a share within 1e-12 of 0 or 1, and
#' an amount or a time that is as near to 0 for its units. Tiny positive values stand if others lie
#' between 1e-12 and 1e-7 in those units.
#'
#' @section Weights that are counts:
#' A weight w raises its row's likelihood to the power w, so a whole one means that the row was
#' observed that many times. Fractions are allowed, as in class weights and inverse-probability
#' weights. Their size matters, since their sum acts as the size of the sample: divide survey
#' weights by their mean. Weights that seem far too large or small to be counts get a warning of
#' class `mlabs_warning_weights`. Intervals do not allow for a survey's design.
#'
#' @section Continuous:
#' y is the link plus noise of mean zero, whose spread and shape are learned. So `predict()` is the
#' conditional mean, and `sigma` is the root of the mean noise variance over the fitted rows, at a
#' weight of 1.
#'
#' * **Spread.** The log of a row's scale is a second sum of terms, plus a trend in the row's mean.
#'   The terms have order 1 or 2, their number has a Gamma(1, 0.4) mean, \eqn{1 / \phi^2} is
#'   Gamma(3, 1.5), and their sum stops at -2 and 2. The trend is a broken line through five
#'   quantiles of the means, with standard normal heights within the same bounds, whose second
#'   differences have a prior sd of 0.3. In the sampler it reads an average of the mean from
#'   adaptation, so that the mean is not bent to explain the spread.
#' * **Shape.** A mixture of three normals, moved to have mean zero. In units of a scale with the
#'   Gaussian family's prior, their log sds are normal about -0.3, 0.2 and 0.8 with sds 0.5, 0.6
#'   and 0.9, between -1 and 3.5. Adaptation estimates their shares and means from the errors, and
#'   the chains then hold them.
#' * **Skew.** If that shape is clearly skewed, the mean is fitted by robust quasi-likelihood in
#'   place of the mixture: rows count by their spread, errors are winsorised at 3.5 times their
#'   mean size, and what that takes off is shared among all rows. This is approximate.
#'   New responses, their quantiles and their density then come from six normals that are fitted to
#'   the errors, on the log scale if all responses are positive and that suits them better.
#' * **Weak signal.** If the response's skewness is beyond 2, and a short pilot run explains under
#'   a quarter of its normal scores, the default prior takes many weak terms for the mean: their
#'   number has a Gamma(10, 0.4) mean, \eqn{1 / \phi^2} is Gamma(10, 0.3), and the variables'
#'   concentration has shape 2.
#' * **Plain noise.** A run starts with constant, normal noise, and adaptation tries the rest on its
#'   errors. That must gain 8 in log likelihood, and 0.01 more for each row, times a number from 0
#'   to 2 that differs by run. Otherwise the run stays Gaussian and is as fast. So does one whose
#'   errors have under 0.1% of the response's variance, as a simulator's do. `print()` says what was
#'   found, and [mlabs_choices] how to fix it by hand.
#' * **Zero.** If the noise is not plain and no response was negative, new responses and their
#'   quantiles stop at zero; likewise if none was positive. The mean, `"sd"` and the density take no
#'   account of that.
#'
#' [mlabs_effects()] and [mlabs_importance()] explain the spread with `type = "spread"`.
#'
#' @section Wild rows:
#' Up to three rows, and at most one in twenty, are wild if they lie over five times as far from the
#' median response as any other row, allowing for weights and offsets. They are not if one predictor
#' sets them apart, by a rare level or by an extreme value. The continuous family leaves wild rows
#' out of the sampling, and `print()` names them; they keep their fitted values and residuals. The
#' Gaussian family fits them, with a warning of class `mlabs_warning_wild`.
#'
#' More outliers than that pull the mean towards them. The continuous family gives a warning of
#' class `mlabs_warning_outliers` if at least three rows, and 1.5% to 25% of all, have errors
#' beyond six robust standard deviations, and under half as many lie between three and six; or
#' the same with twelve and six. `"student"` then fits the other rows.
#'
#' @section Gaussian:
#' y is normal about the link with variance \eqn{\sigma^2 / w}{sigma^2 / w}, for a row of weight
#' w. With n rows, \eqn{\sigma^2}{sigma^2} is inverse gamma with shape 0.005 and rate 0.005 R, where
#' R is the lesser of 0.01 and \eqn{2 \times 10^{-10} n^2}{2e-10 n^2}. A small R lets a fit follow
#' data that has no noise. The other priors have R = 0.01, unless they are given one. The prior
#' applies to the response standardised by its mean and standard deviation, and to weights scaled
#' to a mean of 1, so the units of neither matter.
#'
#' @section Exact:
#' For a deterministic simulator. The fit passes through its runs, and its band closes at them.
#' `vignette("emulator")` shows a whole study.
#'
#' It is the Gaussian family with a Gaussian process that adaptation scales until `sigma` is about
#' 1e-5 of the response's standard deviation, which only absorbs rounding. Each input's range is
#' widened by the spacing of the runs near its ends, since a design stops short of them. Convergence
#' is judged midway between runs.
#'
#' Runs whose inputs agree to six digits count once. If their responses differ by over 0.01% of the
#' response's range, that is an error. There can be no `weights`, `shards`, `linear()`, groups,
#' `ar1()` or monotone shapes.
#'
#' @section Student-t:
#' y is the link plus \eqn{\sigma / \sqrt{w}}{sigma / sqrt(w)} times a t variable with `df`
#' degrees of freedom, so `sigma` is a scale and not a standard deviation. `df` is Gamma(2, 0.1),
#' truncated to between 2 and 10,000. `sigma` has the Gaussian family's prior, but the lowest and
#' highest tenth of the response are pulled in when its centre and scale are measured, so that
#' outliers do not move the prior.
#'
#' @section Gamma:
#' y is gamma with mean `exp(link)` and shape \eqn{w / \sigma^2}{w / sigma^2}, for a row of weight
#' w. So `sigma` is the coefficient of variation, the root of [glm()]'s dispersion, and an average
#' of w amounts has the weight w. `sigma` has the Gaussian family's prior, on the standardised
#' logarithm of y. Other links are not offered.
#'
#' @section Beta:
#' A share strictly between 0 and 1 is beta with mean \eqn{\mu}{mu} = `plogis(link)` and variance
#' \eqn{\mu (1 - \mu) / (1 + precision)}{mu (1 - mu) / (1 + precision)}. `1 / sqrt(precision)` is
#' Gamma(1, 1), with `precision` truncated to between 0.001 and 1e10.
#'
#' If the response has exact zeros, their log odds against a share in between are
#' `logit_zero - logit_slope * link`. Those of exact ones are `logit_one + logit_slope * link`. The
#' intercepts are normal about 0 with sd 10, and the slope is Gamma(2, 1). `predict()` gives the
#' mean over all three, and `type = "zero"` the chance of a zero. An end that no fitted row reached
#' has no chance. If the shares are of known numbers of trials, use the binomial family.
#'
#' @section Binomial:
#' Each trial succeeds with chance `pnorm(link)` or `plogis(link)`. The event is the second level
#' of a factor or text, `TRUE`, or 1. Rows of many trials are given as
#' `cbind(successes, failures)`, or as the share of successes with the trials as `weights`; both
#' give the posterior of one row a trial. Residuals and prediction intervals are of the share of
#' successes in the row's trials, so for one trial their bounds are 0 or 1. New rows have the trials
#' that their own columns give.
#'
#' @section Multinomial:
#' Each class has its own function, under one prior, and the chances are their softmax. No
#' class is a reference, so the labels and their order do not affect the posterior. On the link
#' scale the functions are centred to sum to zero. Levels that do not occur get no function, and
#' are never predicted. Counts of the classes can be given as columns, as in `cbind(a, b, c)`, with
#' `family = "multinomial"`. There is no
#' offset, because one added to every class cancels, and no prediction interval, because
#' classes have no order; credible intervals are of each class's chance. Time grows a little
#' more slowly than the number of classes.
#'
#' @section Ordinal:
#' The chance of grade k or lower is `pnorm(cut[k] - link)`, as in `MASS::polr(method = "probit")`.
#' The link has the intercept, so the cut point nearest the median grade is held at 0. The gaps
#' between cut points are Gamma(1, 0.2). The grades are a factor's levels that occur, in their
#' order, or the distinct values of a number; there may be 200.
#'
#' `predict()` gives each grade's chance, and one value a row on the link scale. Quantiles,
#' prediction intervals and `posterior_predict()` are positions among the grades. Grades have no
#' distances, so they have no `"sd"`.
#'
#' Where the data plainly deny that one score orders the grades, as when a predictor favours the
#' middle ones, the distances between cut points vary from row to row. Up to four functions of the
#' flexible predictors give their logarithms. The chances then follow those too, `cut` is at their
#' typical values, and `print()` says so. `linear()` and groups shift only the score. Where the
#' order says little, `"multinomial"` still predicts better: compare them with [mlabs_cv()].
#'
#' @section Poisson:
#' y has mean and variance \eqn{\mu}{mu} = `exp(link)`. Write an exposure as
#' `offset(log(exposure))`; a fitted row is dropped if its exposure is missing, or is zero with a
#' count of zero. Events without exposure are an error that names their row. Under any log link, an
#' offset that seems not to be logged gets a warning of class `mlabs_warning_offset`. f is centred
#' on the log of the overall rate. Prediction intervals have whole bounds, so they cover at least
#' their level.
#'
#' Most real counts vary more than this. The model then takes the excess for signal, and follows
#' the noise. Unless you know that the counts are Poisson, use `"negbin"`.
#'
#' @section Negative binomial:
#' As the Poisson family, but y has variance \eqn{\mu + \mu^2 / size}{mu + mu^2 / size}.
#' `1 / sqrt(size)` is Gamma(1, 1), which leans towards the Poisson limit, with `size` truncated to
#' between 0.001 and a million.
#'
#' @section Hurdle:
#' Two functions are fitted. One is the probit of a positive response. The other is the link,
#' which sees only the positive rows:
#'
#' * If all values are whole they are counts, and y - 1 is negative binomial with mean `exp(link)`.
#' * Otherwise they are amounts, and y is gamma with mean `exp(link)`.
#'
#' `size` and `sigma` are as in those families. `predict()` gives the mean over both halves, and
#' `type = "zero"` the chance of a zero. The offset is part of the link, so it leaves that chance
#' alone: if exposure makes a zero less likely, give it as a predictor too. A row with no exposure
#' at all is predicted to be zero.
#'
#' @section Log-normal survival:
#' The log of the time is normal about the link with standard deviation `sigma`, which has the
#' Gaussian family's prior on standardised log times. Censoring may be on the right, on the left
#' or to an interval, and is taken to be independent of the time given the predictors. Late entry
#' and competing risks need `"hazard"`. A prediction interval is of a new, uncensored time, and a
#' censored row has no residual. [survfit.mlabs()] gives survival curves with bands.
#'
#' @section Censored numbers:
#' A `Surv` under `gaussian()` is normal about the link, as in a Tobit model, and may be negative.
#' Write `Surv(y, seen, type = "left")` for readings under a detection limit, or
#' `Surv(low, high, type = "interval2")`. Predictions are of the value itself, without censoring.
#'
#' @section Approximations:
#' The sampler shortens four kinds of latent draw:
#'
#' * The logit, multinomial and negative binomial families use Polya-Gamma variables. Two terms of
#'   their infinite series are drawn exactly, and the rest as one variable with the same mean and
#'   variance.
#' * Those variables mix slowly for a count of 40 times `size` or more, and for a logit row with 40
#'   or more successes to each failure. Such a row's likelihood is replaced by a normal mixture that
#'   is within 0.2% of it, except in a tail of chance under 1e-7, where the mixture is heavier.
#' * Where a row of the probit, ordinal, log-normal or censored family stands for more than 32 like
#'   latent variables, their sum is drawn at once, with its exact mean and variance and nearly its
#'   skewness.
#' * In the probit and ordinal families and at censored times, the fractional part of a weight has
#'   one latent variable with the mean, variance and skewness that it needs.
#'
#' A hurdle has the short cuts of its halves. The Poisson, gamma and beta families have none, and a
#' hazard only reads its integral over time from a fine table. Their
#' moves are proposed under a normal approximation, and accepted or refused by the exact
#' likelihood.
#'
#' Prediction intervals are read from at least 2,000 new responses a row, which pair the posterior
#' draws with evenly spaced quantiles of the noise. They use no random numbers. With 2,000 of them
#' `level` can be at most 0.9995. Those of amounts and shares invert the distribution function,
#' averaged over about 100 draws that stand for all.
#'
#' @name mlabs_families
#' @seealso [mlabs()], [predict.mlabs()]
#' @examples
#' species <- mlabs(Species ~ ., iris, iter = 2000, chains = 1, draws = 100, seed = 1)
#' predict(species, iris[c(1, 51, 101), ])
#'
#' breaks <- mlabs(
#'   breaks ~ wool + tension, warpbreaks,
#'   family = "negbin", iter = 2000, chains = 1, draws = 100, seed = 1
#' )
#' predict(breaks, warpbreaks[c(1, 54), ], interval = "prediction")
NULL
