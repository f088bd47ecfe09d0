# How emmeans undoes a transformed response. It guesses from the names of the functions on the
# formula's left side, so its guess is checked against the fitted rows.

# It would take `Surv()` or `factor()` for a transformation, and cannot find what `scale()` learned.
transformed_response <- function(fit) {
  expr <- response_call(fit)
  if (is.null(expr) || is_call_to(expr, "scale")) quote(response) else usual_spelling(expr)
}

# The left side, if it computes numbers.
response_call <- function(fit) {
  y <- fit$frame[[1L]]
  expr <- if (is.numeric(y) && NCOL(y) == 1L && is.null(fit$levels)) fit$design$response$calls[[1L]]
  while (is_call_to(expr, c("(", "c", "drop", "as.numeric", "as.vector"))) {
    expr <- expr[[2L]]
  }
  expr
}

# emmeans reads `log10(y)` and `log(y + 1)`, but not `log(y, 10)` or `log(1 + y)`.
usual_spelling <- function(expr) {
  if (is_call_to(expr, "log") && length(expr) == 3L && list(expr[[3L]]) %in% c(2, 10)) {
    expr <- call(paste0("log", expr[[3L]]), expr[[2L]])
  }
  inner <- if (length(expr) == 2L) expr[[2L]]
  if (is_call_to(inner, "+") && length(inner) == 3L && is.numeric(inner[[2L]])) {
    expr[[2L]] <- inner[c(1L, 3L, 2L)]
  }
  expr
}

#' Give a reference grid a transformation only if that undoes the response's
#'
#' @param grid An `emmGrid`.
#' @param fit A checked fit.
#' @param link A string: the link that the grid is on, or `NULL`.
#' @param ... The user's other arguments. A `tran` among them stands.
#' @noRd
check_transformation <- function(grid, fit, link, ...) {
  expr <- response_call(fit)
  options <- caller_argument("emmeans", "ref_grid", "options")
  if (!is.call(expr) || any(c("tran", "tran2") %in% c(...names(), names(options)))) {
    return(grid)
  }
  misc <- grid@misc
  guess <- list(
    tran = misc[[if (is.null(link)) "tran" else "tran2"]], tran.mult = misc$tran.mult,
    tran.offset = misc$tran.offset
  )
  if (is_call_to(expr, "scale")) {
    learned <- function(value, otherwise) if (is.numeric(value)) unname(value) else otherwise
    guess$tran <- emmeans::make.tran(
      "scale", y = 0, center = learned(expr$center, 0), scale = learned(expr$scale, 1)
    )
  }
  misc[c(names(guess), "tran2")] <- NULL
  if (!undoes_response(guess, fit)) {
    guess <- list(tran = link, initMesg = c(misc$initMesg, paste0(
      "The response is ", names(fit$frame)[[1L]], ", which is not undone. See ?emmeans::make.tran."
    )))
  } else if (!is.null(link)) {
    guess <- list(tran = join_transformations(link, guess))
  }
  grid@misc <- utils::modifyList(misc, c(guess, inv.lbl = "response"))
  grid
}

# `guess` holds elements of a grid's `misc`.
undo_transformation <- function(values, guess) {
  probe <- emmeans::emmobj(1, diag(1L), list(row = seq_along(values)), linfct = matrix(values))
  probe@misc <- utils::modifyList(probe@misc, guess)
  stats::predict(probe, type = "response", bias.adjust = FALSE)
}

# Whether the guess leads back to the variable, or from `log(y / n)` to `y / n`.
undoes_response <- function(guess, fit) {
  rows <- utils::head(which(!duplicated(c(fit$frame[[1L]]))), 10L)
  values <- as.double(fit$frame[[1L]][rows])
  undone <- as.double(evaluate_quietly(undo_transformation(values, guess)))
  expr <- response_call(fit)
  reaches <- function(target) {
    value <- evaluate_quietly(eval(target, fitted_sources(fit), baseenv()))
    is.numeric(value) && isTRUE(all.equal(as.double(value[rows]), undone))
  }
  targets <- c(lapply(all.vars(expr), as.name), as.list(expr)[2L])
  !isTRUE(all.equal(values, undone)) && any(vapply(targets, reaches, NA))
}

# Given a link and a `tran2`, emmeans's summary of draws inverts the link twice.
join_transformations <- function(link, guess) {
  inverse <- function(eta) undo_transformation(stats::make.link(link)$linkinv(eta), guess)
  list(
    linkinv = inverse, mu.eta = function(eta) (inverse(eta + 1e-5) - inverse(eta - 1e-5)) / 2e-5,
    name = paste0(if (is.list(guess$tran)) guess$tran$name else guess$tran, "[", link, "]")
  )
}
