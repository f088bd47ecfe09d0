# Controls: what the flexible predictors predict of each linear column, as a propensity score does.

# The moves for all controls, and the fewest and most for one; the rows and draws of each; the least
# gain in log likelihood; the share of its variance within settings, or left by a control, below
# which a column counts as fixed by them; and the rows off its commonest value that a warning needs.
control_run <- list(
  moves = 48000, fewest = 400, most = 8000, rows = 4000L, draws = 4L, gain = 3, within = 0.1,
  left = 0.02, unusual = 10L
)

# A few draws of each column's control, where that predicts anything.
fit_controls <- function(fit, x, columns, values, prior) {
  design <- fit$design
  flexible <- seq_len(count_flexible(design))
  own <- lapply(columns, own_flexible_columns, design)
  wanted <- which(lengths(own) < length(flexible))
  fixed <- fit[["choices"]]$controls
  if (!all(fixed %in% column_names(columns[wanted]))) {
    abort_choice("controls", "names a column that is not in linear(), or that can have no control.")
  }
  wanted <- wanted[is.null(fixed) | column_names(columns[wanted]) %in% fixed]
  moves <- control_run$moves %/% max(length(wanted), 1L)
  moves <- min(max(moves, control_run$fewest), control_run$most)
  controls <- lapply(wanted, function(j) {
    rows <- utils::head(one_row_a_group(x, design, columns[[j]]), control_run$rows)
    others <- setdiff(flexible, own[[j]])
    settings <- find_settings(x[rows, others, drop = FALSE], values[rows, j])
    rows <- rows[settings$rows]
    seen <- x[rows, , drop = FALSE]
    # The rows are in random order, so a shift unties the column from itself.
    seen[, own[[j]]] <- seen[c(seq_along(rows)[-1L], 1L), own[[j]]]
    # A control's coefficient has either sign, so it would break the direction of a variable.
    run <- pilot_run(fit, seen, values[rows, j], prior, moves, control_run$draws, "unread")
    is_by_factor <- isTRUE(level_counts(design$columns)[others[settings$by]] > 0L)
    is_fixed <- is_by_factor || isTRUE(exp(-2 * run$gain / length(rows)) < control_run$left)
    # A term can single out a few rows of any column, so that shows nothing.
    unusual <- length(rows) - max(tabulate(match(values[rows, j], values[rows, j])))
    list(
      parts = run$parts, draws = control_run$draws, column = columns[[j]]$name,
      gain = run$gain %or% -Inf, is_fixed = is_fixed,
      is_mimicked = is_by_factor || (is_fixed && unusual >= control_run$unusual)
    )
  })
  warn_of_fixed_columns(Filter(function(control) control$is_mimicked, controls))
  is_kept <- function(control) {
    control$gain > if (!is.null(fixed)) -Inf else if (control$is_fixed) Inf else control_run$gain
  }
  lapply(Filter(is_kept, controls), `[`, c("parts", "draws", "column"))
}

# What a whole group shares counts once, or any covariate that tells groups apart predicts it.
one_row_a_group <- function(x, design, column) {
  is_shared <- function(codes) {
    any(vapply(column$factors, function(own) is_constant_within(x[, own$variable + 1L], codes), NA))
  }
  codes <- Find(is_shared, grouping_codes(x, design))
  if (is.null(codes)) seq_len(nrow(x)) else which(!duplicated(codes))
}

#' One row for each setting, if `y` was set along with some columns of `x` and then repeated
#'
#' Otherwise a control would learn each setting's `y` by heart. Columns are added in the order in
#' which they tell most of `y`, until it hardly varies among the rows that agree in them.
#'
#' @param x,y A matrix and a number for each of its rows.
#' @return The `rows` to keep, and the columns that the settings go `by`, if there are any.
#' @noRd
find_settings <- function(x, y) {
  within <- function(cell) {
    code <- match(cell, unique(cell))
    sum((y - (rowsum(y, code) / tabulate(code))[code])^2) / (length(y) - max(code)) / stats::var(y)
  }
  repeated <- which(vapply(matrix_columns(x), anyDuplicated, 1L) > 0L)
  repeated <- repeated[order(vapply(repeated, function(j) within(x[, j]), 1))]
  cell <- numeric(length(y))
  for (k in seq_along(repeated)) {
    cell <- first_alike(2L, function(j) list(cell, x[, repeated[[k]]])[[j]])
    if (anyDuplicated(cell) == 0L) break
    if (isTRUE(within(cell) < control_run$within)) {
      is_exact <- is_constant_within(y, cell)
      return(list(rows = which(!duplicated(cell)), by = if (is_exact) repeated[seq_len(k)]))
    }
  }
  list(rows = seq_along(y))
}

warn_of_fixed_columns <- function(controls) {
  if (length(controls) > 0L) {
    warn_mlabs(
      "unidentified", "In linear(), ", enumerate(quote_name(vapply(controls, `[[`, "", "column"))),
      " is all but fixed by the flexible predictors, which can mimic its effect. So its ",
      "coefficient rests on the prior's view that their own effect is small and smooth. Check it ",
      "with those predictors in linear() too."
    )
  }
}
