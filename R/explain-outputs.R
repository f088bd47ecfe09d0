# Importance and effects of several outputs, from those of their components.

# The tables of the components under each other, with their names in a first column.
bind_responses <- function(tables, class) {
  response <- factor(rep(names(tables), vapply(tables, nrow, 1L)), names(tables))
  table <- do.call(rbind, unname(lapply(tables, function(own) list2DF(c(unclass(own))))))
  names(table) <- make.unique(c("response", names(table)))[-1L]
  structure(cbind(response, table), class = c(class, "data.frame"))
}

# `arguments` are the others of `mlabs_importance()`.
output_importance <- function(fit, along, arguments) {
  basis <- check_along_applies(check_outputs(fit), along)
  if (!is.null(along)) {
    return(importance_along(fit, basis, arguments))
  }
  shares <- if (is_curves(fit)) proportions(colSums((fit$basis$scores / max(fit$basis$scores))^2))
  each <- function(own) do.call(mlabs_importance, c(list(own), arguments))
  tables <- warning_once(lapply(fit$components[(shares %or% 1) > minor_share / 10], each))
  if (is.null(shares)) {
    return(bind_responses(tables, c("mlabs_output_importance", "mlabs_importance")))
  }
  check_curve_type(arguments$type, "link")
  # The loadings are orthonormal, so the variance of a whole curve is the sum of its scores'.
  table <- bind_responses(tables, NULL)
  keys <- intersect(c("variable", "partner"), names(table))
  group <- first_alike(length(keys), function(j) table[[keys[[j]]]])
  weights <- proportions(shares[seq_along(tables)])[table$response]
  sums <- rowsum(weights * table[setdiff(names(table), c("response", keys))], group)
  table <- cbind(table[sort(unique(group)), keys, drop = FALSE], sums)
  table <- table[order(-(table[["observed"]] %or% table$total)), ]
  structure(table, row.names = seq_len(nrow(table)), class = c("mlabs_importance", "data.frame"))
}

check_curve_type <- function(type, offered) {
  if (!type[[1L]] %in% offered) {
    abort_mlabs("argument", "For curves `type` must be ", enumerate(quote_value(offered)), ".")
  }
}

sobol_rows <- 2000L

# Sobol indices of the posterior mean at each point, by the estimators of Jansen (1999).
importance_along <- function(fit, basis, arguments) {
  check_curve_type(arguments$type, "link")
  if (!isFALSE(arguments$pairs)) {
    abort_mlabs("argument", "`along` cannot be used with `pairs`.")
  }
  design <- fit$components[[1L]]$design
  rows <- encode_components(fit, arguments$newdata, offset = FALSE)
  if (!is.null(arguments$newdata)) warn_beyond_range(fit$components[[1L]], rows[[1L]]$x)
  # A sample has, for each variable, the rows that its values come from.
  shuffled <- function() {
    all <- rep_len(sample.int(nrow(rows[[1L]]$x)), sobol_rows)
    lapply(stats::setNames(nm = design$labels), function(label) all[sample.int(sobol_rows)])
  }
  samples <- with_key(fit$key, list(shuffled(), shuffled()))
  scores <- function(sample) {
    columns <- rep(seq_len(sum(design$widths)), each = sobol_rows)
    cells <- cbind(unlist(sample[label_of_column(design)]), columns)
    at <- function(own, rows) {
      x <- matrix(rows$x[cells], sobol_rows)
      summarise_rows(own, list(x = x), cores = check_cores(arguments$cores))
    }
    stack_outputs(Map(at, fit$components, rows)) / max(abs(fit$basis$scores))
  }
  distance <- function(a, b) rowSums((basis$loadings %*% crossprod(a - b)) * basis$loadings)
  ends <- lapply(samples, scores)
  whole <- pmax(distance(ends[[1L]], ends[[2L]]), .Machine$double.xmin)
  table <- do.call(rbind, lapply(design$labels, function(label) {
    mixed <- scores(replace(samples[[1L]], label, samples[[2L]][label]))
    total <- pmin(distance(ends[[1L]], mixed) / whole, 1)
    first <- pmin(pmax(1 - distance(ends[[2L]], mixed) / whole, 0), total)
    data.frame(variable = label, along = basis$along, first_order = first, total = total)
  }))
  structure(table, class = c("mlabs_output_importance", "data.frame"))
}

# `arguments` are the others of `mlabs_effects()`.
output_effects <- function(fit, along, arguments) {
  if (!is_curves(check_outputs(fit))) {
    check_along_applies(fit, along)
    each <- function(own) do.call(mlabs_effects, c(list(own), arguments))
    table <- bind_responses(warning_once(lapply(fit$components, each)), "mlabs_output_effects")
    return(structure(table, variables = arguments$variables))
  }
  check_curve_type(arguments$type, c("response", "link"))
  points <- sort(fit$along)
  basis <- basis_at(fit, along %or% points[unique(round(seq(1, length(points), length.out = 50L)))])
  level <- check_level(arguments$level)
  arguments$points <- arguments$points %or% 7L
  arguments$level <- NULL
  each <- function(own) do.call(partial_dependence, c(list(own), arguments))
  found <- warning_once(lapply(fit$components, each))
  grid <- found[[1L]]$grid
  draws <- stack_outputs(lapply(found, function(own) matrix(own$draws, nrow(grid))))
  unit <- max(abs(fit$basis$scores))
  errors <- basis_errors(fit, basis)[seq_len(ncol(draws)), , drop = FALSE] / unit
  bands <- lapply(seq_len(nrow(grid)), function(i) {
    scores <- matrix(draws[i, , ], ncol(draws))
    centred <- (scores - along_rows(colMeans(scores), scores)) / unit
    half <- unit * half_width(centred, basis$loadings, errors, level, FALSE)
    mean <- basis$center + drop(basis$loadings %*% colMeans(scores))
    data.frame(along = basis$along, fit = mean, lwr = mean - half, upr = mean + half)
  })
  values <- do.call(rbind, bands)
  names(grid) <- make.unique(c(names(values), names(grid)))[-seq_along(values)]
  table <- list2DF(c(lapply(grid, rep, each = length(basis$along)), values))
  structure(table, class = c("mlabs_output_effects", "data.frame"), variables = arguments$variables)
}
