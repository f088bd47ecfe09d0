# Known shapes in a formula: `increasing()`, `decreasing()`, `cyclic()` and the smooths that ask for
# them. A shape belongs to a variable, which is otherwise read as any other.

shape_markers <- c("increasing", "decreasing", "cyclic")

# A shape's key is its text behind a control character of its own. A `period` of NA is the range.
shape_key <- function(variable, seen, direction = 0, period = numeric()) {
  key <- paste("\003", deparse1(variable, backtick = TRUE), direction, period[1L])
  seen$shapes[[key]] <- list(variable = variable, direction = direction, period = period)
  key
}

read_shape <- function(expr, seen) {
  name <- called_name(expr)
  if (name == "cyclic") {
    return(read_cycle(expr, seen))
  }
  variables <- do.call(c, lapply(as.list(expr)[-1L], summands))
  if (length(variables) == 0L || any(nzchar(names(expr))) ||
        !all(vapply(variables, is_one_variable, NA))) {
    abort_term(expr, "must hold variables, as in ", name, "(dose). Put arithmetic inside I().")
  }
  vapply(variables, shape_key, "", seen, if (name == "increasing") 1 else -1, USE.NAMES = FALSE)
}

is_one_variable <- function(expr) {
  is_plain_algebra(expr) && !is_call_to(expr, c("+", "*", ":", "/", "("))
}

read_cycle <- function(expr, seen) {
  given <- evaluate_quietly(match.call(function(x, period) NULL, expr))
  period <- evaluate_quietly(eval(given$period, seen$env))
  if (!is_one_variable(given$x) || !is_scalar_number(period) || !is.finite(period) || period <= 0) {
    abort_term(
      expr, "must hold a variable and a positive number, its period, as in cyclic(hour, 24). The ",
      "period of a date is in days, and that of a time in seconds."
    )
  }
  shape_key(given$x, seen, period = as.double(period))
}

# The bases of scam that are monotone, and those with a constraint that is not offered.
monotone_bases <- c(mpi = 1, micx = 1, micv = 1, miso = 1, mifo = 1, mpd = -1, mdcx = -1, mdcv = -1)
unkept_bases <- "^(m[id](c[xv]|[sf]o)|cx|cv|po|[idc]po|lmpi|lipl|(te|tis)[a-z]+[0-9]?|.*By)$"

#' The keys of a smooth's variables, each with the shape that its basis asks for
#'
#' @param expr A call of `s()` or its relatives.
#' @param variables The value of `smoothed_variables()`.
#' @param seen The environment of `read_sum()`.
#' @noRd
read_smooth <- function(expr, variables, seen) {
  bases <- as.character(evaluate_quietly(eval(expr[["bs"]], seen$env)))
  if (any(grepl(unkept_bases, bases))) {
    warn_mlabs(
      "formula", "In the formula, ", quote_name(expression_label(expr)), " asks for a shape that ",
      "is not kept in full. Those on offer are increasing(x), decreasing(x) and cyclic(x, period)."
    )
  }
  read <- function(variable, name, basis) {
    if (name != "by" && basis %in% c("cc", "cp")) {
      shape_key(variable, seen, period = NA_real_)
    } else if (name != "by" && basis %in% names(monotone_bases)) {
      shape_key(variable, seen, monotone_bases[[basis]])
    } else {
      read_term(variable, seen)
    }
  }
  bases <- rep_len(c(bases, if (length(bases) == 0L) ""), length(variables))
  unlist(Map(read, variables, names(variables), bases), use.names = FALSE)
}

#' Put each shape's variable in the place of its key
#'
#' @param found The value of `read_sum()`.
#' @param seen Its environment.
#' @return The same, with any `shapes` as the design holds them, and the names in the data that each
#'   monotone variable `claims`.
#' @noRd
split_shapes <- function(found, seen) {
  all <- c(found$alone, found$joint)
  used <- seen$shapes[intersect(all, names(seen$shapes))]
  if (length(used) == 0L) {
    return(found)
  }
  keys <- vapply(used, function(own) variable_key(own$variable, seen), "")
  by_key <- split(unname(used), factor(keys, unique(keys)))
  # Only a variable that also stands by itself has a trend beside its cycles: `.` does not count.
  has_trend <- names(by_key) %in% intersect(all, c(names(seen$named), names(seen$calls)))
  shapes <- unname(Map(join_shapes, by_key, key_labels(names(by_key), seen), has_trend))
  claims <- lapply(by_key, function(own) {
    names <- data_names(own[[1L]]$variable, seen)
    if (length(names) == 1L) names
  })
  spare <- setdiff(unlist(claims), c(names(seen$named), keys))
  for (key in keys[!keys %in% names(seen$calls)]) assign(key, TRUE, envir = seen$named)
  place <- function(own) setdiff(ifelse(own %in% names(keys), keys[own], own), spare)
  is_monotone <- vapply(shapes, `[[`, 1, "direction") != 0
  list(
    alone = place(found$alone), joint = place(found$joint), shapes = shapes,
    claims = claims[is_monotone]
  )
}

# The names in an expression that are columns, or all if the columns are not known.
data_names <- function(expr, seen) {
  if (is.symbol(expr) || is.null(seen$dot)) all.vars(expr) else intersect(all.vars(expr), seen$dot)
}

join_shapes <- function(shapes, label, has_trend) {
  directions <- unique(vapply(shapes, `[[`, 1, "direction"))
  if (length(directions) > 1L) {
    words <- c("decreasing", "cyclic", "increasing")[directions + 2]
    abort_mlabs(
      "formula", "The formula gives ", quote_name(label), " more than one shape: ",
      paste(words, collapse = " and "), ". Keep one."
    )
  }
  list(
    label = label, direction = directions, periods = unlist(lapply(shapes, `[[`, "period")),
    trend = has_trend || directions != 0
  )
}

#' Stop if anything but its own column reads a monotone variable, and so could break its direction
#'
#' @param claims Those of `split_shapes()`.
#' @param found The value of `split_stated()`.
#' @param seen The environment of `read_sum()`.
#' @noRd
check_claims <- function(claims, found, seen) {
  stated <- found$stated
  slopes <- lapply(stated$groups, function(own) lapply(own$blocks, `[[`, "keys"))
  unshaped <- c(stated$linear$keys, unlist(slopes))
  for (key in names(claims)) {
    reads <- function(other) any(claims[[key]] %in% c(other, all.vars(seen$calls[[other]])))
    others <- c(intersect(unshaped, key), Filter(reads, setdiff(found$keys, key)))
    if (length(others) > 0L) {
      abort_mlabs(
        "formula", quote_name(key_labels(key, seen)), " is monotone, but the formula also has ",
        quote_name(key_labels(others[[1L]], seen)),
        if (others[[1L]] %in% unshaped) " in linear() or as a slope", ", which could break that. ",
        "Keep one of them."
      )
    }
  }
}

shape_labels <- function(design) {
  vapply(design$shapes, `[[`, "", "label")
}

#' The shapes that the argument of `mlabs(x, y)` gives to some columns
#'
#' @param shapes `NULL`, or a formula with one side.
#' @param labels A character vector: the names of the columns.
#' @noRd
read_shapes_argument <- function(shapes, labels) {
  if (is.null(shapes)) {
    return(NULL)
  }
  found <- if (inherits(shapes, "formula") && length(shapes) == 2L) {
    formula_variables(stats::as.formula(call("~", 1, shapes[[2L]]), environment(shapes)), labels)
  }
  others <- c(found$calls, found[c("stated", "offsets")])
  if (length(found$shapes) == 0L || any(lengths(others) > 0L)) {
    abort_mlabs(
      "argument", "`shapes` must be a formula that gives shapes to columns of `x`, as in ",
      "~ increasing(dose) + cyclic(hour, 24)."
    )
  }
  for (name in setdiff(found$labels, labels)) {
    abort_mlabs(
      "argument", "`shapes` names ", quote_name(name), ", which is no column of `x`. It has ",
      enumerate(quote_name(labels), 10L), "."
    )
  }
  found$shapes
}
