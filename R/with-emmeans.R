# Methods for emmeans. It wants a linear model, so the fit at each point of its reference grid
# stands for one coefficient.

# nolint start: object_name_linter.

#' @exportS3Method emmeans::recover_data
recover_data.mlabs <- function(object, data = NULL, re_formula = NA, ...) {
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
emm_basis.mlabs <- function(object, trms, xlev, grid, mode = NULL, ndraws = NULL, re_formula = NA,
                            ...) {
  object <- keep_groups(object, re_formula)
  known <- trained_inputs(object)
  for (name in intersect(names(Filter(is.numeric, grid)), names(known))) {
    grid[[name]] <- like_column(grid[[name]], known[[name]])
  }
  mode <- check_choice(mode %or% usual_mode(object), c("link", "response"), "mode")
  # On the link scale emmeans adds the offset itself, so that its users can set it.
  offset <- if (mode == "link") FALSE else grid[[".static.offset."]]
  draws <- shared_draws(object, grid, mode, ndraws = ndraws, offset = offset)
  misc <- if (mode == "link") link_labels(object) else list(offset.mult = 0)
  if (!is.null(classes_of(draws))) {
    misc <- list(ylevs = stats::setNames(dimnames(draws)[3L], response_name(object)))
  }
  c(linear_basis(matrix(draws, nrow(draws))), list(
    nbasis = matrix(NA), dffun = function(k, dfargs) Inf, dfargs = list(), misc = misc
  ))
}

# nolint end

# Where the points outnumber the draws, each draw is a coefficient instead.
linear_basis <- function(draws) {
  is_wide <- ncol(draws) > nrow(draws)
  coefficients <- if (is_wide) diag(nrow(draws)) else draws
  list(
    X = if (is_wide) t(draws) else diag(ncol(draws)), bhat = colMeans(coefficients),
    V = if (is_wide) (coefficients - 1 / nrow(draws)) / (nrow(draws) - 1) else stats::cov(draws),
    post.beta = coefficients
  )
}

# emmeans reads a column's levels or its mean, and a gap must change neither.
fill_for_grid <- function(x) {
  if (is.matrix(x)) {
    x[] <- apply(x, 2L, fill_for_grid)
    return(x)
  }
  gaps <- is.na(x)
  if (any(gaps) && !all(gaps)) {
    is_number <- is.numeric(x) && length(unique(x[!gaps])) > 2L
    x[gaps] <- if (is_number) mean(x[!gaps]) else x[rep_len(which(!gaps), sum(gaps))]
  }
  x
}

# Main effects alone, which say which numbers are levels and how the offset is computed.
grid_terms <- function(fit, names) {
  as_levels <- level_inputs(fit$design$terms$calls, only = TRUE)
  parts <- lapply(names, function(name) {
    if (name %in% as_levels) call("factor", as.name(name)) else as.name(name)
  })
  offsets <- do.call(c, lapply(fit$design$offsets, `[[`, "calls"))
  if (length(offsets) > 0L) {
    parts <- c(parts, call("offset", Reduce(function(a, b) call("+", a, b), offsets)))
  }
  stats::terms(eval(call("~", Reduce(function(a, b) call("+", a, b), parts)), globalenv()))
}

# emmeans undoes a transformation such as `log(y)`, and would take `Surv()` or `factor()` for one.
transformed_response <- function(fit) {
  response <- fit$design$response$calls[[1L]]
  is_plain <- is.numeric(fit$frame[[1L]]) && !is.matrix(fit$frame[[1L]]) && is.null(fit$levels)
  if (is_plain && length(all.vars(response)) == 1L) response else quote(response)
}

response_name <- function(fit) {
  name <- names(fit$frame)[[1L]]
  if (make.names(name) == name) name else "class"
}

# The link, if its inverse gives the fitted values.
usual_mode <- function(fit) {
  at <- draws_at(fit, encode_fitted(fit, 1L), 1L)
  inverse <- family.mlabs(fit)$linkinv
  follows <- count_outputs(fit) == 1L && !is.null(inverse) &&
    isTRUE(all.equal(c(inverse(on_scale(fit, at, "link"))), c(on_scale(fit, at, "response"))))
  if (follows) "link" else "response"
}

link_labels <- function(fit) {
  link <- get_family(fit$family)$spelling$link
  if (link == "identity" || usual_mode(fit) != "link") {
    return(list())
  }
  list(tran = link, inv.lbl = if (is.null(fit$levels)) "response" else "prob", sigma = NA)
}
