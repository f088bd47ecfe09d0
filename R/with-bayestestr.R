# Methods for bayestestR, which hand it the draws of the chosen parameters.

# nolint start: object_name_linter, object_length_linter.

#' @exportS3Method bayestestR::describe_posterior
describe_posterior.mlabs <- function(posterior, ..., effects = "fixed", component = NULL,
                                     parameters = NULL) {
  draws <- table_draws(check_fit(posterior, "posterior"), effects, component, parameters)
  describe_parameters(posterior, draws, ...)
}

#' @exportS3Method bayestestR::point_estimate
point_estimate.mlabs <- function(x, ...) {
  from_draws(bayestestR::point_estimate, x, ...)
}

#' @exportS3Method bayestestR::ci
ci.mlabs <- function(x, ...) {
  from_draws(bayestestR::ci, x, ...)
}

#' @exportS3Method bayestestR::eti
eti.mlabs <- function(x, ...) {
  from_draws(bayestestR::eti, x, ...)
}

#' @exportS3Method bayestestR::hdi
hdi.mlabs <- function(x, ...) {
  from_draws(bayestestR::hdi, x, ...)
}

#' @exportS3Method bayestestR::p_direction
p_direction.mlabs <- function(x, ...) {
  from_draws(bayestestR::p_direction, x, ...)
}

#' @exportS3Method bayestestR::rope
rope.mlabs <- function(x, range = "default", ...) {
  from_draws(bayestestR::rope, x, range = practical_range(x, range), ...)
}

# nolint end

from_draws <- function(.summary, .fit, ..., effects = "fixed", component = NULL,
                       parameters = NULL) {
  draws <- table_draws(check_fit(.fit, "x"), effects, component, parameters)
  .summary(as.data.frame(draws), ...)
}

# As `choose_parameters()`. With no `component` a table is never empty: failing coefficients it has
# the family's parameters, and failing those the mean of f.
table_draws <- function(fit, effects, component, patterns = NULL) {
  draws <- choose_parameters(fit, effects, component %or% "conditional", patterns)
  if (ncol(draws) == 0L && is.null(component)) {
    draws <- choose_parameters(fit, effects, "all", patterns)
  }
  if (ncol(draws) > 0L) {
    return(draws)
  }
  if (effects == "random") {
    require_groups(fit)
  }
  if (!is.null(patterns) || !all(component %in% c("all", "conditional", "location"))) {
    abort_mlabs("argument", "No parameter is left by `effects`, `component` and `parameters`.")
  }
  mean_link_draws(fit)
}

# Over the fitted rows, without groups or offset.
mean_link_draws <- function(fit) {
  rows <- encode_newdata(keep_groups(fit, NA), offset = FALSE)
  shares <- proportions(fit$frame[["(weights)"]] %or% rep(1, nrow(rows$x)))
  sums <- lapply(row_blocks(fit, nrow(rows$x)), function(block) {
    link <- on_scale(fit, draws_at(fit, subset_encoded(rows, block)), "link")
    link <- array(link, c(nrow(link), length(block), count_outputs(fit, "link")))
    colSums(aperm(link, c(2L, 1L, 3L)) * shares[block])
  })
  classes <- if (count_outputs(fit, "link") > 1L) paste0(" | ", fit$levels)
  structure(Reduce(`+`, sums), dimnames = list(NULL, paste0("mean(f", classes, ")")))
}

# The region of practical equivalence, which follows the response's units.
practical_range <- function(fit, range) {
  if (!identical(range, "default")) {
    return(range)
  }
  # bayestestR would take the spread of the response before its transformation.
  is_logged <- any(startsWith(c(insight::find_transformation(fit), ""), "log"))
  if (get_family(fit$family)$spelling$link == "identity" && !is_logged) {
    return(c(-0.1, 0.1) * stats::sd(fit$frame[[1L]]))
  }
  evaluate_quietly(bayestestR::rope_range(fit, verbose = FALSE)) %or% c(-0.1, 0.1)
}

# The arguments are those of `bayestestR::describe_posterior()`, in its order.
describe_parameters <- function(fit, draws, centrality = "median", dispersion = FALSE, ci = 0.95,
                                ci_method = "eti", test = c("p_direction", "rope"),
                                rope_range = "default", ..., diagnostic = c("ESS", "Rhat"),
                                bf_prior = NULL) {
  needs_prior <- c("bf", "bayesfactor", "bayes_factor", "all", "si")
  if (is.null(bf_prior) && any(tolower(c(test, ci_method)) %in% needs_prior)) {
    abort_mlabs(
      "argument", "Bayes factors and support intervals need draws from the prior, which a fit ",
      "lacks. Give them as `bf_prior`, use `test = c(\"pd\", \"rope\")`, or compare fits by loo()."
    )
  }
  table <- bayestestR::describe_posterior(
    as.data.frame(draws), centrality = centrality, dispersion = dispersion, ci = ci,
    ci_method = ci_method, test = test, rope_range = practical_range(fit, rope_range),
    bf_prior = bf_prior, ...
  )
  if (length(diagnostic) > 0L) {
    known <- c(Rhat = "Rhat", ESS = "ESS_tail", ESS_tail = "ESS_tail", ESS_bulk = "ESS_bulk",
               MCSE = "MCSE")
    asked <- vapply(diagnostic, check_choice, "", c(names(known), "all"), "diagnostic")
    found <- describe_draws(fit, draws, 0.95)[match(table$Parameter, colnames(draws)), ]
    found <- list(
      Rhat = found$rhat, ESS_tail = round(found$ess_tail), ESS_bulk = round(found$ess_bulk),
      MCSE = found$sd / sqrt(found$ess_bulk)
    )
    for (name in known[names(known) %in% asked | "all" %in% asked]) {
      table[[name]] <- found[[name]]
    }
  }
  table
}
