#' The default prior, which learns its own settings
#'
#' Park and Lee choose the degrees, the order of interaction and the reach of the knots by
#' cross-validation. This prior gives such choices weights, and the sampler learns the weights with
#' everything else. The arguments only restrict it: `max_order = 1, oblique = FALSE` is an additive
#' model.
#'
#' # The prior
#'
#' With \eqn{p} predictors, the function on the link scale is
#' \deqn{f(x) = \beta_0 + \sum_{j=1}^J \beta_j B_j(x) + g(x).}
#' A continuous response is standardised first, so its units do not matter. Gamma distributions are
#' given by shape and rate. The priors of the noise and of each family's other parameters are in
#' [mlabs_families].
#'
#' * \eqn{\beta_0} is \eqn{N(0, 100^2)}, and each \eqn{\beta_j} is \eqn{N(0, \phi^2)}. \eqn{\phi} is
#'   standard half-Cauchy, truncated at 5.
#' * \eqn{J} is Poisson with a Gamma(2, 0.2) mean, truncated at `max_terms`.
#' * A term \eqn{B_j} is a product of 1 to `max_order` factors, each with values from 0 to 1.
#'
#' Five attributes have weights with a Dirichlet prior, shared by all terms:
#'
#' | Attribute | Choices and mean weights | Concentration |
#' |---|---|---|
#' | Order of a term | 1 to `max_order`, equal | 3 |
#' | Variable of a factor | all predictors, equal | Gamma(0.5, min(2, \eqn{\sqrt{p}}{sqrt(p)}/10)) |
#' | Form of a factor | those below, equal | 3 |
#' | Scale of a factor | raw (min to max) or warped, equal | 1 |
#' | Oblique or not | 1/4 and 3/4 | 1 |
#'
#' The warp is an inverse hyperbolic sine. It applies only to a predictor whose median lies within
#' 24% of its range from one end, or whose middle half covers under 13% of it.
#'
#' ## Forms
#'
#' Each form is a spline of an input that runs from 0 to 1, about an anchor at a uniform quantile of
#' that input. Only the forms whose degree is in `degrees` are used. Hinges, powers and steps face
#' up or down with equal chance.
#'
#' | Form | Degrees | Shape |
#' |---|---|---|
#' | Bell | 2, 3 | The B-spline on evenly spaced knots centred on the anchor |
#' | Hinge | 0, 1, 2 | A power of the distance past the anchor; of degree 0, a jump |
#' | Power | 1, 2 | A power of the distance from one end of the range |
#' | Step | 2 | The integral of a B-spline centred on the anchor |
#'
#' The half-width of a bell is \eqn{0.45 (u / (1 - u))^{0.4}} for uniform \eqn{u}, kept within 0.002
#' and 10. That of a step has the power 0.6. If a predictor has few distinct values and `degrees`
#' holds 1, a jump is spread evenly between the two values beside it, so that slopes show it.
#'
#' An oblique factor draws a partner from the variables' weights. If the two are distinct and
#' numeric, its input is their projection on a uniform direction, taken after whitening the pair and
#' scaled to mean 0.5 and standard deviation 0.2. Its anchor is triangular on 0 to 1.
#'
#' ## Categories and gaps
#'
#' A factor of an unordered predictor is the indicator of some of its \eqn{L} levels, where a gap
#' is one more level. The number \eqn{k} of them has chance proportional to \eqn{1 / (k (L - k))}
#' from 1 to \eqn{L - 1}, and the subsets of one size are equally likely.
#'
#' Where a numeric input had gaps in training, half of its factors read a value filled in from
#' similar rows, 40% have their own uniform value at a gap, and 10% are the indicator of a gap.
#'
#' ## The process
#'
#' Products of a few factors are poor at what many predictors do smoothly together. The Gaussian
#' process \eqn{g} takes that up. Its covariance is a sum of Matérn functions of one distance, of
#' smoothness 1/2, 3/2, 5/2, 9/2 and 17/2. The squared distance is a weighted sum over features: a
#' standardised number; the same on its warped scale, if it has one; the indicator of its
#' gaps; and whether two levels differ.
#'
#' | Quantity | Prior |
#' |---|---|
#' | Standard deviation | Half-Cauchy with scale 2; for classes scale 8, truncated at 10 |
#' | The same for amounts | Truncated at 0.6 in the gamma family, and at 1 in a hurdle |
#' | Shares of the five variances | Dirichlet, 0.1 each |
#' | Sum of the features' weights | Log-normal with median 4 and log scale 1.5 |
#' | Shares of that sum | Dirichlet, 0.5 each and at most 20 in all |
#'
#' Where the data cannot tell the process from noise, the prior leans towards noise. With more than
#' one feature for 8 rows, the weights of those that the terms use least move together.
#'
#' Adaptation climbs towards the posterior mode of these quantities, and the chains then hold them
#' fixed. So intervals allow for their uncertainty only as far as the runs differ. A run drops the
#' process if it adds too little to the log likelihood: 2, plus 0.001 a row, plus 1 for each weight
#' that it has learned, times a number from 0 to 2 that differs by run. If the terms alone nearly
#' separate the classes, the data cannot show that gain. The process is then kept, and starts with a
#' standard deviation of 5.
#'
#' Three more things are approximate. Rows with equal predictors are one *site*, and the sampler
#' conditions each 16 sites on 48 others near them (Vecchia's approximation). Beyond 2,048 sites, a
#' prediction uses the 1,024 around it.
#' And unless the noise is normal, a prediction takes each fitted row's likelihood to be the nearest
#' normal one, which keeps the process's mean and approximates its spread.
#'
#' ## Classes
#'
#' A class says little about f, so it gets more terms, whose scale is free to grow where the rule is
#' crisp: the mean of \eqn{J} is Gamma(10, 0.17), \eqn{\phi} is half-Cauchy with scale 0.5,
#' truncated at 18, and the variables' concentration has shape 2. Two classes get this only along
#' with a process, which must gain 0.006 a row by Laplace's approximation. Under the logit link
#' \eqn{\phi} and the process's scale are 1.7 times as large.
#'
#' In the multinomial family each class has its own terms, but all share \eqn{\phi} and the weights
#' above. The mean of their \eqn{J} is Gamma(3, 0.07), and \eqn{\phi} may reach 40.
#' They have a process only with `background = TRUE`, and then share its covariance.
#'
#' The log width of some grades has no intercept or process, and the mean of its \eqn{J} is
#' Gamma(0.0001, 0.05). So it is exactly 0 unless the data overcome odds of thousands to one.
#'
#' # Outside the training range
#'
#' Beyond the training range of a number or a date, **the trend goes on cautiously and intervals
#' grow with the distance**. This is a rule added to the fitted function, on the link scale, since
#' no data speak for splines out there. Each draw is read at the edge, and along the way back into
#' the range:
#'
#' * Its slope is taken over about three times the distance, and at most about half the range. So
#'   just outside the range a precise fit stays precise.
#' * The slope dies away. A straight line gains in all up to 1.5 times its rise over the range. A
#'   function that bends or turns back gains far less, and so does one at the end of a long tail.
#' * A random departure with mean zero is added. It is as large as the function's bends at that
#'   scale, plus a part that keeps growing for what the damping holds back. It is fixed for each
#'   draw, so a draw is one continuous function.
#'
#' A shift of level is no slope, so it is not carried on. Only a date's calendar and `cyclic()` are
#' repeated, and a monotone effect stays so: see [mlabs_shapes]. Under a log link the growing
#' uncertainty also raises the mean response. [mlabs_effects()] follows the same rule.
#' [mlabs_importance()], and fits made by mlabs 0.1.0, hold a predictor at the nearer end of its
#' range.
#'
#' If an oblique factor's pair has a correlation over 0.9 in size, the factor has no trend. Both
#' move towards their medians until both are in range, since moving one alone would swamp the small
#' difference between them. An oblique input is also cut off five standard deviations from its mean.
#'
#' # Departures from the paper
#'
#' [mlabs_prior_paper()] has fixed, equal weights, B-splines with free knots, distinct variables in
#' a term, and a fixed \eqn{\phi}. It has no free intercept, warp, oblique factor, process
#' or rule for the outside of the range.
#'
#' @param degrees An integer vector of values from 0 to 3: the degrees that a spline may have.
#' @param max_order An integer from 1 to 10: the most factors in a term.
#' @param oblique `TRUE` or `FALSE`: whether a factor may be a spline of a combination of two
#'   predictors.
#' @param ... Must be empty. The arguments after it are given by their full names.
#' @param background `TRUE`, `FALSE` or `NULL`: whether the model has the Gaussian process. `NULL`
#'   leaves it to each run's adaptation, unless `degrees` or `max_order` restrict the model, in
#'   which case there is none.
#' @param max_terms An integer from 1 to 5,000: the prior is truncated to this many terms. A fit
#'   that reaches it gives a warning.
#' @return An object of class `mlabs_prior`, for the `prior` argument of [mlabs()].
#' @examples
#' additive <- mlabs_prior(max_order = 1, oblique = FALSE)
#' mlabs(mpg ~ wt + hp, mtcars, prior = additive, seed = 1)
#' @export
mlabs_prior <- function(degrees = 0:3, max_order = 3, oblique = TRUE, ..., background = NULL,
                        max_terms = 1000) {
  check_dots_empty(..., known = names(formals()))
  new_prior(
    "default", degrees, max_order, max_terms,
    oblique = check_flag(oblique, "oblique"),
    background = if (!is.null(background)) check_flag(background, "background")
  )
}

new_prior <- function(kind, degrees, max_order, max_terms, ...) {
  if (!is.numeric(degrees) || length(degrees) == 0L || !all(degrees %in% 0:3) ||
        anyDuplicated(degrees) > 0L) {
    abort_mlabs("argument", "`degrees` must hold one or more of 0, 1, 2 and 3, each once.")
  }
  structure(
    list(
      kind = kind,
      degrees = as.integer(degrees),
      max_order = check_count(max_order, "max_order", max = 10L),
      max_terms = check_count(max_terms, "max_terms", max = 5000L),
      ...
    ),
    class = "mlabs_prior"
  )
}

# The one list of priors: each kind's name, what spells it out, and what lists its settings.
prior_kind <- function(prior) {
  entry <- function(name, resolve, describe = describe_spline_prior) {
    list(name = name, resolve = resolve, describe = describe)
  }
  switch(prior$kind,
    default = entry("adaptive", resolve_default_prior),
    paper = entry("Park and Lee's", resolve_paper_prior),
    labs = entry("LABS", resolve_paper_prior),
    lark = entry("LARK", resolve_lark_prior, describe_lark_prior),
    abort_mlabs("argument", "`prior` must come from mlabs_prior() or one of its relatives.")
  )
}

#' Spell a prior out as the sampler reads it
#'
#' A fit keeps the result, so its chains go on under the same prior whatever later defaults are.
#'
#' @param prior An `mlabs_prior`.
#' @param n,p Numbers: the rows of one shard, and the columns.
#' @param family A string: the family's name.
#' @param levels The classes of the response, or `NULL`.
#' @noRd
resolve_prior <- function(prior, p, family, levels = NULL, n = Inf) {
  predictors <- unname(get_family(family)$predictors(levels))
  predictors <- Filter(function(own) own$kind != "width" || prior$kind == "default", predictors)
  size <- list(n = n, p = p, classes = sum(vapply(predictors, `[[`, NA, "in_link")))
  resolve <- function(predictor) prior_kind(prior)$resolve(prior, size, predictor)
  resolved <- lapply(predictors, resolve)
  shared <- resolved[[1L]][names(resolved[[1L]]) != "predictor"]
  prior[names(shared)] <- shared
  complete <- function(own, predictor) {
    # A width of grades, or a change over time, that followed a monotone variable could reverse it.
    monotonicity <- switch(predictor$kind, spread = "ignored", width = , change = "unread", "kept")
    own <- c(own$predictor, prior["max_terms"], monotonicity = monotonicity)
    if (predictor$kind == "change") {
      # The baseline has the change that all rows share, and a change is an interaction with time.
      own[c("intercept_sd", "integrated")] <- NULL
      if (prior$kind != "default" || prior$max_order == 1L) own$max_terms <- 0L
    }
    own
  }
  prior$predictors <- Map(complete, resolved, predictors)
  prior
}

# Dirichlet weights with these means; an infinite concentration fixes them.
dirichlet <- function(shares, concentration = Inf) {
  list(shares = as.double(shares), concentration = concentration)
}

# Format 1 kept the constants of its background in `process`.
has_process <- function(prior) {
  !is.null(prior[["process"]]) || !is.null(prior$predictors[[1L]]$integrated)
}

describe_spline_prior <- function(x) {
  c(
    paste("degrees", toString(x$degrees)),
    if (x$kind != "labs") paste("order up to", x$max_order),
    if (isTRUE(x$oblique)) "oblique factors",
    if (isTRUE(x$background) || has_process(x)) "background",
    if (!is.null(x$knots)) paste0(x$knots, " knots, expansion ", x$expansion)
  )
}

#' @export
format.mlabs_prior <- function(x, ...) {
  kind <- prior_kind(x)
  paste0(kind$name, " (", paste(kind$describe(x), collapse = "; "), ")")
}

#' @export
print.mlabs_prior <- function(x, ...) {
  cat("mlabs prior: ", format(x), "\n", sep = "")
  invisible(x)
}
