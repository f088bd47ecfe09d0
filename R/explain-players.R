# Who shares a prediction in `mlabs_explain()`, and the rows that their values are taken from.

# The core's limit on the players of one column.
most_sources <- 4L

#' The players
#'
#' @param fit A checked fit.
#' @param has_own_offset `TRUE` or `FALSE`: whether the user replaced the model's offset.
#' @return For each player its `name`, and whether it `is_input` of the formula, which otherwise is
#'   its `column`; for each of the core's columns its `sources` among the players; and `offsets`,
#'   the player of each call in the recipes of the offset, or else of the whole offset.
#' @noRd
shapley_players <- function(fit, has_own_offset) {
  design <- fit$design
  free <- free_variables(fit)
  known <- names(Filter(Negate(is.matrix), trained_inputs(fit)))
  label <- label_of_column(design)
  crowded <- which(tabulate(unlist(free$columns)) > most_sources)
  columns <- c(lapply(free$columns, setdiff, crowded), as.list(crowded))
  kept <- lengths(columns) > 0L
  name <- c(free$name, design$columns$name[crowded])[kept]
  is_input <- c(free$is_input, logical(length(crowded)))[kept]
  column <- vapply(columns[kept], min, 1L)
  # A variable's only column, such as log(x), takes the variable's name.
  only <- vapply(inputs_by_label(design)[label[column]], function(x) {
    if (length(x) == 1L) x else NA_character_
  }, "")
  renamed <- !is_input & only %in% setdiff(known, c(name, only[duplicated(only)]))
  name[renamed] <- only[renamed]
  offsets <- offset_inputs(design, known, has_own_offset)
  added <- setdiff(offsets, name)
  list(
    name = c(name, added), is_input = c(is_input | renamed, added %in% known), column = column,
    sources = unname(split(rep(seq_along(name), lengths(columns[kept])), unlist(columns))),
    offsets = match(offsets, c(name, added))
  )
}

offset_inputs <- function(design, known, has_own_offset) {
  inputs <- unlist(lapply(design$offsets, inputs_by_call), recursive = FALSE)
  is_simple <- length(inputs) > 0L && all(lengths(inputs) == 1L) && all(unlist(inputs) %in% known)
  if (is_simple && !has_own_offset) {
    return(unlist(inputs))
  }
  if (design$has_offset || has_own_offset) "(offset)"
}

#' The rows to explain
#'
#' @return A list as from `encode_newdata()`, with the players' `data`, those of them that are
#'   `inputs`, and flags for the `gaps` in `x` that training did not have.
#' @noRd
explained_rows <- function(fit, newdata, offset, players) {
  rows <- encode_newdata(fit, newdata, offset)
  if (nrow(rows$x) == 0L) {
    abort_mlabs("data", "`newdata` has no row to explain.")
  }
  if (is.null(newdata)) {
    labels <- row.names(fit$frame)
    columns <- split_variables(frame_predictors(fit$frame, fit$design))
    inputs <- trained_inputs(fit)[players$name[players$is_input]]
  } else {
    labels <- rownames(newdata)
    newdata <- as_new_columns(newdata, fit$design)
    columns <- suppressWarnings(new_variables(newdata, fit$design))
    inputs <- new_columns(players$name[players$is_input], newdata)
  }
  data <- columns[players$column]
  data[which(players$is_input)] <- inputs
  if (length(data) < length(players$name)) {
    data <- c(data, list(rows$offset))
  }
  plain <- function(x) structure(x, names = NULL, class = setdiff(oldClass(x), "AsIs"))
  data <- list2DF(stats::setNames(lapply(data, plain), players$name))
  if (!is.null(labels) && !anyNA(labels)) {
    row.names(data) <- make.unique(labels)
  }
  gaps <- is.na(rows$x) & rep(fit$encoding$gaps == 0L, each = nrow(rows$x))
  c(rows, list(data = data, inputs = inputs, gaps = gaps))
}

#' The reference rows, so ordered that the first few resemble all
#'
#' @return A list as from `averaged_rows()`, with their predictions as `link`, rows by outputs.
#' @noRd
reference_rows <- function(fit, reference, most, players, threads) {
  # New rows cannot say what a bare vector of offsets would be.
  is_bare <- !is.null(reference) && has_bare_offset(fit)
  rows <- naming_argument("reference", averaged_rows(
    fit, reference, 1000L, if (is_bare) FALSE, inputs = players$name[players$is_input]
  ))
  if (is_bare) {
    counts <- unequal_counts(fit) %or% rep(1, nrow(fit$frame))
    rows$offset <- rep(stats::weighted.mean(fit$frame[["(offset)"]], counts), nrow(rows$x))
  }
  rows$fitted <- FALSE
  link <- as.matrix(summarise_rows(fit, rows, "link", cores = threads))
  chosen <- herd(rows$x, link, min(most, nrow(link)))
  c(subset_encoded(rows, chosen), list(
    inputs = lapply(rows$inputs, `[`, chosen), link = link[chosen, , drop = FALSE]
  ))
}

# The checks of new rows call them `newdata`.
naming_argument <- function(name, code) {
  renamed <- function(condition) {
    condition$message <- gsub("`newdata`", quote_name(name), condition$message, fixed = TRUE)
    condition
  }
  withCallingHandlers(
    code,
    mlabs_error = function(error) stop(renamed(error)),
    mlabs_warning = function(found) {
      warning(renamed(found))
      invokeRestart("muffleWarning")
    }
  )
}

#' Choose rows one by one, each to bring the sample nearest to the whole
#'
#' This is kernel herding (Chen, Welling and Smola, 2010). It matches the shares of rows in five
#' bins of each column and twenty of each prediction, and the mean predictions.
#'
#' @param x,link Matrices: the predictors and the predictions.
#' @param count How many rows to choose.
#' @noRd
herd <- function(x, link, count) {
  x <- x[, unique(round(seq(1, ncol(x), length.out = 100L))), drop = FALSE]
  indicators <- function(values, bins) {
    do.call(cbind, lapply(matrix_columns(values), function(column) {
      bin <- quantile_bins(column, bins)
      outer(replace(bin, is.na(bin), 0L), 0:bins, "==") / sqrt(ncol(values))
    }))
  }
  centred <- scale(link, scale = FALSE)
  centred <- centred / max(abs(centred), .Machine$double.xmin)
  size <- max(sqrt(mean(rowSums(centred^2))), .Machine$double.eps)
  features <- cbind(indicators(x, 5L), indicators(link, 20L) / 2, centred / size)
  features <- scale(features, scale = FALSE)
  # What each row would add to the squared length of the chosen rows' sum.
  costs <- rowSums(features^2)
  chosen <- integer(count)
  for (k in seq_len(count)) {
    chosen[[k]] <- which.min(round(costs, 8L))
    costs <- costs + 2 * drop(features %*% features[chosen[[k]], ])
    costs[[chosen[[k]]]] <- Inf
  }
  chosen
}

# The ways to mix a row and a reference row, in the column that has most players.
count_masks <- function(players) {
  2^max(lengths(players$sources)) - 2
}

#' The columns that have several players: rows by reference rows by masks by columns
#'
#' @param own,reference Named lists: the inputs at the two sets of rows.
#' @noRd
mixed_columns <- function(fit, players, own, reference) {
  joint <- which(lengths(players$sources) > 1L)
  label <- label_of_column(fit$design)
  unlist(lapply(unique(label[joint]), function(j) {
    design <- subset_design(fit$design, seq_along(fit$design$labels) == j)
    names <- players$name[players$sources[[match(j, label)]]]
    counts <- c(length(own[[1L]]), length(reference[[1L]]))
    values <- vapply(seq_len(count_masks(players)), function(mask) {
      inputs <- lapply(reference[names], `[`, rep(seq_len(counts[[2L]]), each = counts[[1L]]))
      taken <- names[bitwAnd(mask, 2^(seq_along(names) - 1)) > 0L]
      inputs[taken] <- lapply(own[taken], `[`, rep(seq_len(counts[[1L]]), counts[[2L]]))
      followed <- follow_inputs(design, inputs)
      if (mask == 1L) {
        warn_undefined(undefined_columns(followed, design, inputs))
      }
      followed
    }, matrix(0, prod(counts), design$widths))
    aperm(array(values, c(prod(counts), design$widths, count_masks(players))), c(1L, 3L, 2L))
  }))
}

# What the offset adds to each player, shaped to be added to rows by outputs by players.
offset_values <- function(fit, players, own, reference) {
  parts <- function(rows) {
    if (!all(players$is_input[players$offsets])) {
      return(list(rows$offset %or% 0))
    }
    do.call(c, lapply(fit$design$offsets, follow_recipe, rows$inputs, nrow(rows$x)))
  }
  values <- matrix(0, nrow(own$x), length(players$name))
  if (length(players$offsets) > 0L) {
    gains <- Map(function(own, others) as.double(own) - mean(others), parts(own), parts(reference))
    for (k in seq_along(gains)) {
      values[, players$offsets[[k]]] <- values[, players$offsets[[k]]] + gains[[k]]
    }
  }
  c(values[rep(seq_len(nrow(values)), count_outputs(fit, "link")), ])
}
