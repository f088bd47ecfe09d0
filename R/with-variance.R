# The division of the variance on the scale of the link, from which performance computes the
# intraclass correlation and Nakagawa's R-squared. ?mlabs_tables describes it.

#' @exportS3Method insight::get_variance
get_variance.mlabs <- function(x, component = "all", # nolint: object_name_linter.
                               approximation = "lognormal", ...) {
  require_groups(check_fit(x, "x"))
  if (!has_one_link_with_groups(x)) {
    abort_mlabs(
      "argument", "A hurdle has two links, so its variance has no single division. See ",
      "nlme::VarCorr(), or fit whether the response is positive and its positive values apart."
    )
  }
  table <- deviation_layout(x)
  table$value <- unname(colMeans(deviation_draws(x)))
  rows <- training_matrix(x)
  groups <- x$prior$stated$groups
  between <- unlist(Map(function(grouping, own) {
    z <- column_values(grouping$columns, rows)
    mean(rowSums((z %*% block_covariance(own)) * z))
  }, groups, split(table, table$grouping)))
  # An effect for each row is overdispersion, and counts as noise.
  is_by_row <- vapply(groups, function(own) anyDuplicated(rows[, own$variable + 1L]) == 0L, NA)
  fixed <- summarise_rows(x, encode_newdata(keep_groups(x, NA), offset = FALSE), "link")
  noise <- link_noise_variance(x, approximation)
  is_sd <- is.na(table$second)
  is_intercept <- table$first == "(Intercept)"
  named <- function(...) stats::setNames(table$value, paste0(table$group, ...))
  found <- list(
    var.fixed = stats::var(c(fixed)), var.random = sum(between[!is_by_row]),
    var.residual = noise + sum(between[is_by_row]), var.distribution = noise,
    var.dispersion = sum(between[is_by_row]), var.intercept = named()[is_sd & is_intercept]^2,
    var.slope = named(".", table$first)[is_sd & !is_intercept]^2,
    cor.slope_intercept = named()[!is_sd & is_intercept],
    cor.slopes = named(".", table$first, "-", table$second)[!is_sd & !is_intercept]
  )
  parts <- c(sub("var.", "", names(found)[1:7], fixed = TRUE), "rho01", "rho00")
  component <- check_choice(component, c("all", parts), "component")
  Filter(length, found[component == "all" | parts == component])
}

has_one_link_with_groups <- function(fit) {
  length(fit$design$stated$groups) > 0L && length(fit$prior$stated$scales) == 1L
}

# The variance of a response about its link, on that scale (Nakagawa et al., 2017).
link_noise_variance <- function(fit, approximation) {
  methods <- c("lognormal", "delta", "trigamma")
  approximation <- check_choice(approximation, methods, "approximation")
  of_log <- function(squared_cv) {
    switch(approximation,
      lognormal = log1p(squared_cv), delta = squared_cv, trigamma = trigamma(1 / squared_cv)
    )
  }
  draws <- parameter_traces(fit)
  weights <- fit$response$weights %or% rep(1, nrow(fit$frame))
  exposure <- if (fit$family != "beta") exp(fit$frame[["(offset)"]] %or% 0) else 1
  centre <- sum(weights * fit$response$y) / sum(weights * exposure)
  trials <- if (is_count_columns(fit$frame[[1L]])) mean(rowSums(fit$frame[[1L]])) else 1
  switch(fit$family,
    ordinal = 1,
    hazard = pi^2 / 6,
    probit = 1 / trials,
    logit = pi^2 / 3 / trials,
    poisson = of_log(1 / centre),
    negbin = of_log(1 / centre + 1 / stats::median(draws$size)),
    gamma = of_log(mean(draws$sigma)^2),
    beta = sum(trigamma(c(centre, 1 - centre) * stats::median(draws$precision))),
    student = stats::median(draws$sigma^2 / (1 - 2 / draws$df)),
    sigma.mlabs(fit)^2
  )
}
