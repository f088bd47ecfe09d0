# The scales on which emmeans averages. Each `_grid` function gives the `draws` at the grid, and the
# `misc` that tells emmeans their scale. The modes have the names that it uses for `MASS::polr()`,
# `nnet::multinom()` and `pscl::hurdle()`.

cut_modes <- c("linear.predictor", "cum.prob", "exc.prob")

# The functions of emmeans that are given a fit and the predictors to keep.
emmeans_callers <- c("emmeans", "emtrends", "joint_tests")

# The predictors that the user's call names.
asked_predictors <- function(by) {
  names_in <- function(x) {
    if (is.list(x)) unlist(lapply(x, names_in)) else if (is.language(x)) all.vars(x) else x
  }
  given <- function(name) caller_argument("emmeans", emmeans_callers, name)
  at <- caller_argument("emmeans", "ref_grid", "at")
  names_in(list(given("specs"), given("by"), by, names(at)))
}

check_mode <- function(mode, fit, asked) {
  family <- get_family(fit$family)
  if (is.null(mode)) {
    if (family$ordered && !keeps_classes(response_name(fit, asked), asked)) {
      return("latent")
    }
    return(if (link_gives_mean(fit)) "link" else "response")
  }
  check_choice(mode, c(
    "link", "response", if (family$classes == "many") c("latent", "prob"),
    if (family$ordered) c(cut_modes, "mean.class"), if (family$models_zeros) "prob0"
  ), "mode")
}

response_name <- function(fit, asked) {
  name <- names(fit$frame)[[1L]]
  c(intersect(response_inputs(fit), asked), if (make.names(name) == name) name, "class")[[1L]]
}

keeps_classes <- function(name, asked) {
  renamed <- c(
    caller_argument("emmeans", "ref_grid", "mult.names"),
    names(caller_argument("emmeans", "ref_grid", "mult.levs"))
  )
  any(c(name, renamed, ".") %in% asked)
}

check_classes_kept <- function(fit, name, asked) {
  has_specs <- !is.null(caller_argument("emmeans", emmeans_callers, "specs"))
  if (has_specs && !keeps_classes(name, asked)) {
    abort_mlabs(
      "argument", "The mean over the classes of ", quote_name(name), " is the same in every row. ",
      "Keep the classes apart with `by = ", quote_value(name), "`",
      if (get_family(fit$family)$ordered) ", or use `mode = \"latent\"` or `\"mean.class\"`", "."
    )
  }
}

# It does not for classes, nor where exact zeros or ones have a chance of their own.
link_gives_mean <- function(fit) {
  count_outputs(fit) == 1L && !(get_family(fit$family)$models_zeros && any(fit$response$y %in% 0:1))
}

# emmeans adds the offset itself, so that its users can set it.
link_grid <- function(fit, grid, mode, ndraws, rescale) {
  draws <- shared_draws(fit, grid, "link", ndraws = ndraws, offset = FALSE)
  if (mode == "link" || !get_family(fit$family)$ordered) {
    return(list(draws = draws, misc = link_labels(fit)))
  }
  cuts <- as.matrix(parameter_draws(fit)$cut)[choose_draws(fit, ndraws), , drop = FALSE]
  if (mode == "latent") {
    if (!is.numeric(rescale) || length(rescale) != 2L || !all(is.finite(rescale))) {
      abort_mlabs("argument", "`rescale` must be two numbers: a shift and a multiplier.")
    }
    # emmeans multiplies the fit's own offset, but not one that it is given.
    given <- (rescale[[2L]] - 1) * c(asked_offset(), 0)[[1L]]
    draws <- rescale[[1L]] + rescale[[2L]] * (draws - rowMeans(cuts)) + given
    return(list(draws = draws, misc = list(offset.mult = rescale[[2L]])))
  }
  if (any(asked_offset() != 0)) {
    abort_mlabs("argument", "To set the `offset`, use `mode = \"cum.prob\"` or `\"latent\"`.")
  }
  below <- cuts[, rep(seq_len(ncol(cuts)), each = ncol(draws))] - c(draws)
  list(
    draws = by_cuts(below, fit, dim(draws)),
    misc = list(tran = "probit", inv.lbl = "cumprob", offset.mult = -1)
  )
}

link_labels <- function(fit) {
  link <- get_family(fit$family)$spelling$link
  if (count_outputs(fit) == 1L && !link_gives_mean(fit)) {
    note <- "The link alone does not give this fit's mean. For that use `mode = \"response\"`."
    if (identical(caller_argument("emmeans", "ref_grid", "type"), "response")) {
      abort_mlabs("argument", note)
    }
    return(list(initMesg = note))
  }
  if (link == "identity" || count_outputs(fit) > 1L) {
    return(list())
  }
  list(tran = link, inv.lbl = if (is.null(fit$levels)) "response" else "prob", sigma = NA)
}

by_cuts <- function(values, fit, shape) {
  names <- paste(utils::head(fit$levels, -1L), fit$levels[-1L], sep = "|")
  array(values, c(shape[1:2], length(names)), list(NULL, NULL, names))
}

# An `offset` argument belongs on the link, but emmeans adds it to whatever scale it is given. So it
# is applied here, and then taken off the result in advance.
response_grid <- function(fit, grid, mode, ndraws, transform = identity) {
  asked <- asked_offset()
  if (!is.null(asked) && !is_scalar_number(asked)) {
    abort_mlabs(
      "argument", "On the scale of the response, `offset` must be one number. For several, give ",
      "the offset's variable in `at`, as in at = list(exposure = c(1, 10))."
    )
  }
  offset <- if (is.null(asked)) grid[[".static.offset."]] else rep(asked, nrow(grid))
  scale <- if (mode == "prob0") "zero" else "response"
  draws <- shared_draws(fit, grid, scale, ndraws = ndraws, offset = offset)
  if (mode %in% c(cut_modes, "mean.class")) {
    grades <- seq_along(fit$levels)
    sums <- function(weights) matrix(draws, ncol = length(grades)) %*% weights
    is_below <- outer(grades, grades[-1L], "<")
    draws <- switch(mode,
      mean.class = matrix(sums(grades), nrow(draws)),
      cum.prob = by_cuts(sums(is_below), fit, dim(draws)),
      exc.prob = by_cuts(sums(!is_below), fit, dim(draws))
    )
  }
  list(draws = transform(draws) - (asked %or% 0), misc = list(offset.mult = 0))
}

asked_offset <- function() {
  caller_argument("emmeans", "emmeans", "offset") %or%
    caller_argument("emmeans", "ref_grid", "offset")
}

# ggeffects asks for the link and inverts it, also where that does not give the mean.
link_of_mean <- function(fit, grid, ndraws) {
  type <- caller_argument("ggeffects", "ggemmeans", "type") %or% "fixed"
  mode <- if (ggeffects_scale(fit, type) == "zero") "prob0" else "response"
  if (link_gives_mean(fit)) {
    return(link_grid(fit, grid, "link", ndraws))
  }
  response_grid(fit, grid, mode, ndraws, family.mlabs(fit)$linkfun)
}
