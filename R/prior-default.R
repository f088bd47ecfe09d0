# The constants of the default prior. ?mlabs_prior states them, and must change with them.

resolve_default_prior <- function(prior, size, predictor) {
  settings <- default_settings(prior, size, predictor)
  forms <- default_forms(prior$degrees)
  component <- list(
    count_shape = settings$count[[1L]], count_rate = settings$count[[2L]],
    phi = settings$phi,
    forms = c(forms, dirichlet(rep(1, length(forms$degree)), 3)),
    orders = dirichlet(rep(1, settings$max_order), 3),
    scales = dirichlet(c(1, 1), 1),
    obliques = dirichlet(c(3, prior$oblique), 1),
    variables = settings$variables
  )
  if (predictor$kind == "class" && (wants_process(prior) || size$classes > 1L)) {
    component <- class_terms(component, predictor$unit, is_many = size$classes > 1L)
  }
  c(if (size$classes > 1L) list(shared = TRUE), list(
    predictor = list(
      components = list(component), integrated = settings$process,
      intercept_sd = settings$intercept_sd
    ),
    noise_df = 0.01, noise_variance = least_noise(size$n), clamp = TRUE, extrapolate = TRUE,
    skips_shifts = TRUE
  ))
}

# With 0.01 degrees of freedom this keeps the noise variance above about 2e-12 n of the response's.
# Any lower, and the core's least ridge would shrink the coefficients of an exact fit.
least_noise <- function(n) {
  min(2e-10 * n^2, 0.01)
}

# The noise variance that an exact fit aims at, just above that floor.
least_nugget <- function(n) {
  1e-10 + 4e-12 * n
}

default_settings <- function(prior, size, predictor) {
  settings <- list(
    max_order = prior$max_order, count = c(2, 0.2), variables = c(0.5, min(2, sqrt(size$p) / 10)),
    phi = list(kind = "half_cauchy", scale = 1, most = 5), intercept_sd = 100
  )
  if (predictor$kind == "spread") {
    return(spread_settings(settings))
  }
  if (predictor$kind == "change") {
    return(change_settings(settings))
  }
  # A width's first term must overcome long odds, so grades that follow one score keep one.
  if (predictor$kind == "width") {
    return(replace(settings, c("count", "intercept_sd"), list(c(1e-4, 0.05), NULL)))
  }
  # Many classes would each need a process, which takes several times as long and gains little.
  if (prior$background %or% (wants_process(prior) && size$classes <= 1L)) {
    settings$process <- process_prior(predictor, optional = is.null(prior$background))
  }
  if (predictor$is_exact) {
    settings$process <- c(process_prior(predictor, FALSE), nugget = least_nugget(size$n))
  }
  settings
}

# A class says little about f, so a few strong terms would overfit it. But their scale must be free
# to grow, or the chances are timid where the rule is crisp. Many classes have moves that let the
# number and the scale range further.
class_terms <- function(component, unit, is_many) {
  component[c("count_shape", "count_rate")] <- if (is_many) list(3, 0.07) else list(10, 0.17)
  most <- unit * if (is_many) 40 else 18
  component$phi <- list(kind = "half_cauchy", scale = unit / 2, most = most)
  component$variables[[1L]] <- 2
  component
}

# `rate` is that of the coefficients' precision.
many_weak_terms <- function(component, rate) {
  component[c("count_shape", "count_rate")] <- list(10, 0.4)
  component$phi <- list(kind = "gamma_precision", shape = 10, rate = rate)
  component$variables[[1L]] <- 2
  component
}

# A squared error says little about the spread, so it gets few and simple terms, and no process.
spread_settings <- function(settings) {
  settings$count <- c(1, 0.4)
  settings$max_order <- min(settings$max_order, 2L)
  settings$phi <- list(kind = "gamma_precision", shape = 3, rate = 1.5)
  settings$intercept_sd <- 1
  settings
}

# Hazards are proportional unless the data show otherwise, and then few and simple terms change.
change_settings <- function(settings) {
  settings$count <- c(0.3, 0.5)
  settings$max_order <- min(max(settings$max_order - 1L, 1L), 2L)
  settings$phi <- list(kind = "gamma_precision", shape = 3, rate = 0.75)
  settings
}

# The process would break a restriction of the degrees or the order.
wants_process <- function(prior) {
  if (!is.null(prior$background)) {
    return(prior$background)
  }
  length(prior$degrees) == 4L && prior$max_order >= 3L
}

process_prior <- function(predictor, optional) {
  of_class <- predictor$kind == "class"
  list(
    tag = "process", optional = optional, scale = predictor$unit * if (of_class) 8 else 2,
    start = if (of_class) 5 * predictor$unit else 0,
    most = predictor$most_process * predictor$unit
  )
}

default_forms <- function(degrees) {
  jump <- if (1L %in% degrees) "ramp" else "hinge"
  placement <- c("bell", "bell", jump, "hinge", "hinge", "power", "power", "step")
  degree <- c(2L, 3L, 0L, 1L, 2L, 1L, 2L, 2L)
  kept <- degree %in% degrees
  list(placement = placement[kept], degree = degree[kept], expansion = numeric(sum(kept)))
}
