# The constants of the default prior. ?mlabs_prior states them, and must change with them.

resolve_default_prior <- function(prior, n, p, family, iter) {
  settings <- default_settings(prior, n, p, family, iter)
  # The benchmarks switch ingredients off through this field.
  settings[names(prior$override)] <- prior$override
  learned <- function(shares, concentration) {
    dirichlet(shares, if (settings$learn_weights) concentration else Inf)
  }
  forms <- settings$forms
  component <- list(
    count_shape = settings$count[[1L]], count_rate = settings$count[[2L]],
    spread = settings$spread,
    forms = c(forms, learned(rep(1, length(forms$degree)), 3)),
    orders = learned(rep(1, settings$max_order), 3),
    scales = learned(c(1, settings$ranks), 1),
    obliques = learned(c(3, prior$oblique), 1),
    variables = settings$variables
  )
  list(
    components = list(component), process = settings$process, intercept_sd = 100,
    noise_df = 0.01, noise_variance = 0.01, clamp = TRUE
  )
}

default_settings <- function(prior, n, p, family, iter) {
  settings <- list(
    forms = default_forms(prior$degrees), max_order = prior$max_order, ranks = TRUE,
    learn_weights = TRUE, count = c(2, 0.2), variables = c(0.5, min(2, sqrt(p) / 10)),
    spread = list(kind = "half_cauchy", scale = 1, most = 5)
  )
  if (!has_background(prior, n, p, iter)) {
    return(settings)
  }
  anchors <- if (n > 2000L || family == "multinomial") 256L else 512L
  if (!family %in% c("probit", "logit", "multinomial")) {
    settings$process <- list(anchors = anchors, probability = 0.25, scale = 1.5)
    return(settings)
  }
  # A class says little about f, so a few strong terms would overfit it.
  unit <- if (family == "logit") 1.7 else 1
  settings$process <- list(anchors = anchors, probability = 0.9, scale = 5 * unit)
  settings$spread <- list(kind = "gamma_precision", shape = 10, rate = 5 * unit^2)
  settings$count <- c(10, 0.4)
  settings$variables[[1L]] <- 2
  settings
}

has_background <- function(prior, n, p, iter) {
  if (!is.null(prior$background)) {
    return(prior$background)
  }
  unrestricted <- length(prior$degrees) == 4L && prior$max_order >= 3L
  all(unrestricted, p >= 5L, n <= 4000L, as.double(n) * p <= 1e6, iter >= 10000L)
}

default_forms <- function(degrees) {
  placement <- c("bell", "bell", "hinge", "hinge", "hinge", "power", "power", "step")
  degree <- c(2L, 3L, 0L, 1L, 2L, 1L, 2L, 2L)
  kept <- degree %in% degrees
  list(placement = placement[kept], degree = degree[kept], expansion = numeric(sum(kept)))
}
