# The rows of a study of times to events: whose they are, which go together, and their strata.

most_strata <- 50L

check_ids <- function(id, rows) {
  if (is.null(id)) {
    return(NULL)
  }
  id <- as_base_type(id, "id")
  if (!is.atomic(id) || !is.null(dim(id)) || length(id) != rows) {
    abort_mlabs("argument", "`id` must have a label for each of the ", format_count(rows), " rows.")
  }
  id
}

# `Surv()` leaves no trace of why a start is missing.
warn_of_lost_starts <- function(frame) {
  y <- frame[[1L]]
  lost <- if (has_starts(y)) is.na(unclass(y)[, 1L]) & !is.na(unclass(y)[, 2L])
  if (any(lost)) {
    warn_mlabs(
      "data", "Rows whose start is missing, or is not before their stop, are dropped: ",
      format_count(sum(lost)), " (", name_rows(frame, lost), "), of which ",
      format_count(sum(unclass(y)[lost, 3L] > 0, na.rm = TRUE)), " end in an event. To keep one ",
      "that ends as it starts, add a little to its stop."
    )
  }
}

check_subjects <- function(frame, design) {
  id <- .subset2(frame, "(id)")
  if (is.null(id) || !inherits(frame[[1L]], "Surv") || nrow(frame) == 0L) {
    return(invisible())
  }
  if (any(missing_response(id))) {
    abort_mlabs("argument", "`id` is missing in ", name_rows(frame, missing_response(id)), ".")
  }
  spans <- surv_spans(frame[[1L]], names(frame)[[1L]])
  sorted <- order(match(id, id), spans$entry)
  follows <- which(duplicated(id[sorted]))
  later <- sorted[follows]
  earlier <- sorted[follows - 1L]
  refuse <- function(rows, ...) {
    if (length(rows) > 0L) {
      abort_mlabs("data", "In ", name_rows(frame, seq_along(id) %in% rows), ", a subject ", ...)
    }
  }
  overlaps <- spans$entry[later] < spans$exit[earlier]
  recurs <- spans$status[earlier] > 0
  if (has_starts(frame[[1L]])) {
    refuse(later[overlaps], "starts before its last row stopped. Check `id` and the times.")
  }
  if (has_causes(frame[[1L]])) {
    refuse(later[recurs], "goes on after an event. Competing risks end at the first event.")
  }
  if (any(overlaps | recurs) && length(design$stated$groups) == 0L) {
    warn_mlabs(
      "data", "Some subjects of `id` can have several events, which are taken to be independent, ",
      "so intervals may be too narrow. Add a frailty for the subject, as in (1 | id)."
    )
  }
}

#' Join each row to the one that goes on from it with nothing changed
#'
#' The likelihood is the same either way. Joined, so is all else that a fit takes from its rows.
#'
#' @param selected A list as from `drop_rows()`, with the rows' `positions`.
#' @return The same, and if any rows were `joined`, the `rows` of the new frame that the old went to
#'   and the old response `y`.
#' @noRd
join_spans <- function(selected) {
  frame <- selected$frame
  y <- frame[[1L]]
  if (!has_starts(y) || nrow(frame) < 2L) {
    return(selected)
  }
  spans <- surv_spans(y, names(frame)[[1L]])
  columns <- split_variables(as.list(frame)[-1L])
  cell <- first_alike(length(columns), function(j) columns[[j]])
  # The k-th row that stops at a time meets the k-th that starts there, in the same cell.
  stops <- ifelse(spans$status == 0, spans$exit, NA)
  meeting <- first_alike(2L, function(j) list(rep(cell, 2L), c(stops, spans$entry))[[j]])
  is_start <- rep(c(FALSE, TRUE), each = nrow(frame))
  side <- 2 * meeting + is_start
  sorted <- order(side, c(spans$entry, spans$exit), rep(spans$status, 2L))
  key <- meeting
  key[sorted] <- meeting[sorted] + length(side) * as.double(sequence(rle(side[sorted])$lengths))
  before <- match(key[is_start], key[!is_start])
  before[spans$entry == spans$exit] <- NA
  if (all(is.na(before))) {
    return(selected)
  }
  first <- ifelse(is.na(before), seq_along(before), before)
  while (any(first[first] != first)) first <- first[first]
  kept <- which(is.na(before))
  last <- setdiff(seq_along(before), before)
  selected$frame <- frame_rows(frame, kept)
  values <- unclass(y)[kept, , drop = FALSE]
  values[match(first[last], kept), 2:3] <- unclass(y)[last, 2:3]
  selected$frame[[1L]] <- like_surv(values, y)
  selected$positions <- selected$positions[kept]
  c(selected, list(joined = list(rows = match(first, kept), y = y)))
}

like_surv <- function(values, y) {
  structure(values, class = oldClass(y), type = attr(y, "type"), states = attr(y, "states"))
}

# Of several causes, the one that is named becomes the first, and all others the second.
with_first_cause <- function(y, cause) {
  values <- unclass(y)
  status <- values[, ncol(values)]
  values[, ncol(values)] <- (status > 0) * (2 - (status %in% match(cause, attr(y, "states"))))
  structure(like_surv(values, y), states = c(cause, "(other)"))
}

# Adds each row's stratum to a fit's response. The one with the most events is the reference.
add_strata <- function(fit, x) {
  column <- strata_column(fit$design)
  if (!has_hazard(fit)) {
    asked <- c(if (length(column) > 0L) "strata()", if ("(id)" %in% names(fit$frame)) "`id`")
    for (what in asked) {
      abort_mlabs(
        "argument", what, " needs `family = \"hazard\"`. In this family write the variable as an ",
        "ordinary predictor, or as a group, as in (1 | id)."
      )
    }
  }
  if (length(column) == 0L) {
    return(fit)
  }
  events <- rowsum(as.double(is.finite(fit$response$upper)), x[, column])
  if (length(events) > most_strata) {
    abort_mlabs(
      "data", "There are ", format_count(length(events)), " strata, and at most ", most_strata,
      " are offered. For many small ones write a frailty, as in (1 | centre)."
    )
  }
  fit$response$ranks <- rank(-events, ties.method = "first")
  fit$response$form <- length(events)
  fit$response$strata <- stratum_codes(fit, x)
  fit
}

# A row that lacks its stratum gets no curve.
check_known_strata <- function(fit, x, columns) {
  for (j in strata_column(fit$design)) {
    new <- columns[[j]][is.na(stratum_codes(fit, x)) & !missing_response(columns[[j]])]
    if (length(new) > 0L) {
      abort_mlabs(
        "data", "The stratum ", enumerate(quote_value(unique(as.character(new)))), " of ",
        quote_name(fit$design$columns$name[[j]]), " was not fitted, so it has no baseline hazard."
      )
    }
  }
}
