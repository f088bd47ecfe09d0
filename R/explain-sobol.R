# Sobol indices of variables that several columns are computed from. The core takes its columns to
# be independent, so these come from predictions, by the same estimators. So do those of other
# scales than the link.
#
# A and B are two samples of the variables, and D is the change in f at A when one is taken from B.
# E[D^2] / 2 is its total variance, and Cov(f(B), D) its first-order variance. For a pair, D is the
# double difference, Cov(f(B), D) their second-order variance, and E[D^2] / 4 the variance of the
# interactions that hold both. Groups of draws have independently scrambled samples.

sobol_replicates <- 4L

#' Indices in the shape that `core_importance()` gives them
#'
#' @param fit A checked fit.
#' @param free A list from `free_variables()`.
#' @param rows A list from `averaged_rows()`.
#' @param request A list as for `core_importance()`, whose `pairs_of` counts in `free`.
#' @param scale `"link"`, or a scale of `unbounded_scale()`.
#' @noRd
tied_importance <- function(fit, free, rows, request, scale) {
  model <- if (scale == "link") link_model(fit) else core_model(fit)
  read <- read_subjects(model, free, rows$x, request)
  if (scale != "link") {
    read$bounds <- lapply(read$bounds, `*`, 0:1)
  }
  draws <- choose_draws(fit, min(model$draws, if (is.null(request$draws)) 250L else request$draws))
  # Every draw is predicted at every point, so more draws leave room for fewer points.
  work <- (2 + length(read$subjects)) * model$draws * model$predictors
  points <- 2^max(8, min(12, floor(log2(min(5e7 / work, 4e6 / ncol(rows$x))))))
  groups <- split(draws, ceiling(seq_along(draws) * sobol_replicates / length(draws)))
  mixtures <- lapply(seq_along(groups), function(replicate) {
    sample_mixtures(replace(fit, "key", list(fit$key + replicate)), free, rows, points, read$ranked)
  })
  at <- function(from_b) {
    do.call(rbind, Map(groups, mixtures, f = function(draws, mixture) {
      link <- link_array(fit, list(x = mixture$at(from_b)), model, draws, request$threads)
      if (scale == "link") centred_link(link) else centred_scale(fit, scale, link, draws)
    }))
  }
  at_a <- at(integer())
  at_b <- at(seq_along(free$name))
  unit <- max(abs(at_a), .Machine$double.xmin)
  variance <- pmax(rowMeans((at_a / unit)^2 + (at_b / unit)^2) / 2, .Machine$double.xmin)
  paired <- unique(unlist(Filter(function(subject) length(subject) == 2L, read$subjects)))
  alone <- lapply(paired, at)
  indices <- Map(function(subject, bounds) {
    change <- (at(subject) - at_a) / unit
    for (part in if (length(subject) == 2L) alone[match(subject, paired)]) {
      change <- change - (part - at_a) / unit
    }
    total <- pmin(rowMeans(change^2) / 2^length(subject) / variance, 1)
    included <- round(length(draws) * min(max(mean(total > 1e-20), bounds[[1L]]), bounds[[2L]]))
    list(
      variable = rep(subject[[1L]] - 1, length(draws)),
      partner = rep(max(subject) - 1, length(draws)),
      in_term = seq_along(draws) <= included, total = total,
      first_order = pmin(pmax(rowMeans(at_b / unit * change) / variance, 0), total)
    )
  }, read$subjects, read$bounds)
  warn_undefined(mixtures[[1L]]$undefined())
  fields <- stats::setNames(nm = c("variable", "partner", "in_term", "total", "first_order"))
  found <- lapply(fields, function(field) as.double(unlist(lapply(indices, `[[`, field))))
  c(found, list(draws = length(draws)))
}

#' The variables or pairs that some draw reads
#'
#' @inheritParams tied_importance
#' @return The `subjects`, as positions in `free`; for each the `bounds` that the inclusion of its
#'   columns sets to its own; and all positions, `ranked` by their columns' importance.
#' @noRd
read_subjects <- function(model, free, x, request) {
  chosen <- request$pairs_of + 1L
  request$pairs_of <- NULL
  request$draws <- min(request$draws, 250L)
  single <- core_importance(model, x, request)
  weight <- vapply(free$columns, function(j) sum(single$total[(single$variable + 1) %in% j]), 1)
  subjects <- as.list(seq_along(free$name))
  paired <- NULL
  if (length(chosen) > 0L) {
    subjects <- if (length(chosen) > 1L) utils::combn(sort(chosen), 2L, simplify = FALSE)
    request$pairs_of <- unique(unlist(free$columns[chosen])) - 1L
    paired <- core_importance(model, x, request)
  }
  shares <- lapply(subjects, function(subject) {
    columns <- free$columns[subject]
    both <- Reduce(intersect, columns)
    c(inclusions(single, both, both), inclusions(paired, columns[[1L]], columns[[length(columns)]]))
  })
  read <- lengths(shares) > 0L
  list(
    subjects = subjects[read], ranked = order(-weight),
    bounds = lapply(shares[read], function(share) c(max(share), min(sum(share), 1)))
  )
}

# The inclusion of each column or pair in `found` that has one end in each set of columns.
inclusions <- function(found, one, other) {
  first <- found$variable + 1
  last <- found$partner + 1
  kept <- (first %in% one & last %in% other) | (first %in% other & last %in% one)
  if (any(kept)) rowsum(found$in_term[kept], paste(first[kept], last[kept])) / found$draws
}

#' Two samples of the free variables, each following its own values in `rows`
#'
#' @inheritParams tied_importance
#' @param points A count.
#' @param ranked The positions in `free`. Early ones get the most even coordinates.
#' @return `at(from_b)`, the core's matrix when those variables come from B and the rest from A, and
#'   `undefined()`, the columns that could not always be computed.
#' @noRd
sample_mixtures <- function(fit, free, rows, points, ranked) {
  values <- lapply(seq_along(free$name), function(v) {
    if (free$is_input[[v]]) rows$inputs[[free$name[[v]]]] else rows$x[, free$columns[[v]]]
  })
  sampled <- function(side) {
    Map(function(x, rank) {
      x[order(x, method = "radix")][ceiling(halton(2L * rank - side, points) * length(x))]
    }, values, order(ranked))
  }
  samples <- with_key(fit$key, lapply(1:0, sampled))
  tied <- subset_design(fit$design, free$tied)
  undefined <- character()
  at <- function(from_b) {
    values <- replace(samples[[1L]], from_b, samples[[2L]][from_b])
    inputs <- stats::setNames(values, free$name)[free$is_input]
    x <- matrix(NA_real_, points, ncol(rows$x))
    x[, unlist(free$columns[!free$is_input])] <- as.double(unlist(values[!free$is_input]))
    if (any(free$tied)) {
      x[, free$tied[label_of_column(fit$design)]] <- followed <- follow_inputs(tied, inputs)
      undefined <<- c(undefined, undefined_columns(followed, tied, inputs))
    }
    x
  }
  list(at = at, undefined = function() undefined)
}

# One coordinate of scrambled Halton points. Late dimensions are those of a Latin hypercube.
halton <- function(dimension, points) {
  primes <- setdiff(2:173, outer(2:13, 2:86))
  base <- if (dimension <= length(primes)) primes[[dimension]] else points
  values <- numeric(points)
  place <- 1
  while (place < points) {
    digits <- sample.int(base) - 1
    values <- values + digits[(seq_len(points) - 1) %/% place %% base + 1] / (place * base)
    place <- place * base
  }
  values + stats::runif(points) / place
}

# Draws by points and classes, less each function's mean and each point's mean over the classes.
centred_link <- function(link) {
  if (dim(link)[[3L]] > 1L) {
    link <- link - as.vector(rowMeans(link, dims = 2L))
  }
  do.call(cbind, lapply(seq_len(dim(link)[[3L]]), function(k) {
    values <- matrix(link[, , k], nrow(link))
    values - rowMeans(values)
  }))
}

# The same on another scale. A function that is constant is left exactly 0.
centred_scale <- function(fit, scale, link, draws) {
  values <- unbounded_scale(fit, scale, link, parameter_draws(fit, draws))
  values <- values - values[, 1L]
  values - rowMeans(values)
}
