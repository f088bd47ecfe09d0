# Methods for emmeans. It wants a linear model, so the draws at its reference grid are written as
# one.

# nolint start: object_name_linter.

#' @exportS3Method emmeans::recover_data
recover_data.mlabs <- function(object, data = NULL, re_formula = re.form, re.form = NA, ...) {
  fit <- check_fit(object, "object")
  names <- needed_variables(keep_groups(fit, re_formula))
  table <- if (is.null(data)) original_rows(fit) else data
  columns <- lapply(new_columns(names, table), fill_for_grid)
  if (has_bare_offset(fit)) {
    columns$.static.offset. <- bare_offset(fit, table)
  }
  structure(
    c(columns, if (is.null(data)) .subset(fit$frame, names(fit$frame) == "(weights)")),
    class = "data.frame", row.names = seq_len(nrow(table)), terms = grid_terms(fit, names),
    call = call("mlabs", call("~", transformed_response(fit), 1)), predictors = names(columns),
    responses = character()
  )
}

#' @exportS3Method emmeans::emm_basis
emm_basis.mlabs <- function(object, trms, xlev, grid, mode = NULL, ndraws = NULL,
                            re_formula = re.form, re.form = NA, rescale = c(0, 1), ...) {
  object <- keep_groups(object, re_formula)
  known <- trained_inputs(object)
  for (name in intersect(names(Filter(is.numeric, grid)), names(known))) {
    own <- known[[name]]
    grid[[name]] <- if (all(is.na(own))) NA else like_column(grid[[name]], own)
  }
  asked <- asked_predictors(list(...)[["by"]])
  mode <- check_mode(mode, object, asked)
  found <- if (mode == "link" && !is.null(caller_frame("ggeffects", "ggemmeans"))) {
    link_of_mean(object, grid, ndraws)
  } else if (mode %in% c("link", "latent", "linear.predictor")) {
    link_grid(object, grid, mode, ndraws, rescale)
  } else {
    response_grid(object, grid, mode, ndraws)
  }
  misc <- found$misc
  if (!is.null(classes_of(found$draws))) {
    name <- if (mode %in% cut_modes) "cut" else response_name(object, asked)
    misc$ylevs <- stats::setNames(dimnames(found$draws)[3L], name)
    if (name != "cut") check_classes_kept(object, name, asked)
  }
  misc$postGridHook <- function(grid, ...) check_transformation(grid, object, found$misc$tran, ...)
  c(linear_basis(matrix(found$draws, nrow(found$draws))), list(
    nbasis = matrix(NA), dffun = function(k, dfargs) Inf, dfargs = list(), misc = misc
  ))
}

# nolint end

# One fixed coefficient carries the means. The others are the coordinates of the centred draws in an
# orthonormal basis, so a contrast that is zero in every draw is a row of zeros, as joint tests
# need. emmeans rounds those rows, so they are scaled to be near 1 for a mean of 30 deviations.
linear_basis <- function(draws) {
  count <- nrow(draws)
  means <- colMeans(draws)
  centred <- draws - rep(means, each = count)
  centred[!is.finite(centred)] <- 0
  unit <- max(abs(centred), 1e-6 * abs(means[is.finite(means)]), .Machine$double.xmin)
  basis <- if (ncol(draws) < count) qr.Q(qr(centred, LAPACK = TRUE)) else diag(count)
  coordinates <- if (ncol(draws) < count) crossprod(centred, basis) else t(centred)
  list(
    X = cbind(means / 30, coordinates / sqrt(count)) / unit,
    bhat = c(30 * unit, numeric(ncol(basis))),
    V = diag(c(0, rep(unit^2 * count / max(count - 1, 1), ncol(basis)))),
    post.beta = unit * cbind(30, basis * sqrt(count))
  )
}

# emmeans reads a column's levels or its mean, and a gap must change neither. A column that was
# never observed needs some value, or the grid would be empty.
fill_for_grid <- function(x) {
  if (is.matrix(x)) {
    x[] <- apply(x, 2L, fill_for_grid)
    return(x)
  }
  gaps <- is.na(x)
  if (all(gaps)) {
    return(numeric(length(x)))
  }
  if (any(gaps)) {
    is_number <- is.numeric(x) && length(unique(x[!gaps])) > 2L
    x[gaps] <- if (is_number) mean(x[!gaps]) else x[rep_len(which(!gaps), sum(gaps))]
  }
  x
}

# They say which numbers are levels, which interactions to test and how the offset is computed.
grid_terms <- function(fit, names) {
  groups <- setdiff(grouping_variable_names(fit), population_variables(fit))
  as_levels <- c(level_inputs(fit$design$terms$calls, only = TRUE), groups)
  parts <- lapply(stats::setNames(nm = names), function(name) {
    if (name %in% as_levels) call("factor", as.name(name)) else as.name(name)
  })
  joint <- lapply(written_interactions(fit), function(own) {
    Reduce(function(a, b) call(":", a, b), parts[intersect(own, names)])
  })
  offsets <- sum_of_calls(do.call(c, lapply(fit$design$offsets, `[[`, "calls")))
  parts <- c(parts, Filter(Negate(is.null), joint), if (!is.null(offsets)) call("offset", offsets))
  stats::terms(eval(call("~", sum_of_calls(parts) %or% 1), globalenv()))
}

# The variables of each interaction in the formula.
written_interactions <- function(fit) {
  right <- fit$formula[[3L]]
  if (!any(c("*", ":", "^", "/") %in% all.names(right)) ||
        most_terms(unstate(formula.mlabs(fit)[[3L]], environment(fit$formula))) > most_spelt_out) {
    return(list())
  }
  terms <- terms.mlabs(fit)
  variables <- lapply(term_variables(terms), all.vars)
  lapply(which(attr(terms, "order") > 1L), function(j) {
    unlist(variables[attr(terms, "factors")[, j] > 0L])
  })
}
