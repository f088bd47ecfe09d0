#' Print a fit
#'
#' Shows the family, the data and how many rows were dropped, the prior, the run and the posterior
#' means of the number of terms and of the family's parameters. For the continuous family it also
#' says what was learned of the noise, and names any rows that were set aside as wild. Where
#' another family plainly suits the response better, a last line names it.
#' Coefficients of linear terms, and the spread between groups, follow with their 95% intervals.
#'
#' @param x A fit made by [mlabs()].
#' @param digits A whole number: the significant digits to show.
#' @param ... Ignored.
#' @return `x`, invisibly.
#' @examples
#' print(mlabs(dist ~ speed, cars, seed = 1))
#' @export
print.mlabs <- function(x, digits = 3, ...) {
  check_fit(x, "x", takes_stripped = TRUE)
  digits <- check_count(digits, "digits", max = 22L)
  if (is_stripped(x)) {
    fields <- describe_fit(x)
    print_fields(c(fields[names(fields) != "Rows"], Stripped = "it only predicts new rows"))
    return(invisible(x))
  }
  means <- vapply(c(trace_draws(x)["terms"], parameter_traces(x)), mean, 1)
  means <- paste(names(means), vapply(means, format, "", digits = digits), collapse = ", ")
  print_fields(c(
    describe_fit(x), Noise = if (has_spread(x)) describe_noise(x),
    Grades = describe_widths(x), Effects = describe_changes(x),
    Wild = if (!is.null(x$wild)) paste0(describe_wild_rows(x, x$wild), ", set aside"),
    Means = means, Hint = family_hint(x)
  ))
  print_estimates(stated_draws(x), digits)
  if (length(x[["notices"]]) > 0L) cat("", strwrap(x$notices), sep = "\n")
  invisible(x)
}

print_estimates <- function(draws, digits) {
  if (ncol(draws) > 0L) {
    table <- cbind(mean = colMeans(draws), central_intervals(draws, 0.95))
    table[] <- vapply(table, format, "", digits = digits)
    cat("\n")
    print(table, quote = FALSE, right = TRUE)
  }
}

print_fields <- function(fields) {
  cat("Multivariate adaptive B-spline model (mlabs)\n")
  cat(paste0("  ", format(paste0(names(fields), ":")), " ", fields, "\n"), sep = "")
}

# A named character vector: the lines that say what was fitted.
describe_fit <- function(fit) {
  columns <- fit$design$columns
  is_grouping <- rep_len(columns$is_grouping %or% FALSE, length(columns$name))
  predictors <- columns$name[!is_grouping]
  sizes <- paste(format_count(lengths(columns$levels)), "of", columns$name)
  groups <- sizes[group_columns(fit$design)]
  c(
    Response = names(fit$frame)[[1L]],
    Family = get_family(fit$family)$describe(fit$levels),
    Predictors = if (length(predictors) > 0L) {
      paste0(format_count(length(predictors)), " (", enumerate(predictors, 6L), ")")
    },
    Groups = if (length(groups) > 0L) toString(groups),
    Shapes = describe_shapes(fit),
    Errors = if (has_series(fit)) describe_series(fit),
    Strata = if (length(strata_column(fit$design)) > 0L) sizes[[strata_column(fit$design)]],
    Rows = paste0(
      format_count(nrow(fit$frame)),
      if (!is.null(fit[["joined"]])) paste(", joined from", format_count(count_given(fit))),
      describe_dropped(fit$dropped)
    ),
    Events = if (has_hazard(fit) && !is_stripped(fit)) count_events(fit),
    Prior = format(fit$prior),
    Draws = describe_run(fit)
  )
}

describe_shapes <- function(fit) {
  describe <- function(own) {
    shape <- c("decreasing", "", "increasing")[[own$direction + 2]]
    cycles <- paste("repeats by", paste(cycle_names(list(own)), collapse = " and "))
    if (length(own$calendar) > 0L) cycles <- paste("may follow the", enumerate(own$calendar))
    paste(fit$design$columns$name[[own$variable + 1L]], if (nzchar(shape)) shape else cycles)
  }
  shapes <- vapply(fit$encoding$shapes, describe, "")
  shapes <- c(utils::head(shapes, 6L), if (length(shapes) > 6L) "...")
  if (length(shapes) > 0L) paste(shapes, collapse = "; ")
}

describe_run <- function(fit) {
  chains <- fit$chains[[1L]]
  total <- function(field) format_count(count_moves(fit, field))
  paste0(
    format_count(sum(chain_draws(fit))), " from ", length(chains),
    if (length(chains) == 1L) " chain" else " chains", " of ", total("iter"), " moves (",
    total("warmup"), " warm-up)",
    if (length(fit$chains) > 1L) paste0(", on each of ", length(fit$chains), " shards")
  )
}
