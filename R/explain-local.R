# Importance at the observed rows, from accumulated local effects (Apley and Zhu, 2020).
#
# A variable's values are cut into bins, each with a knot. A row is moved only to its own bin's knot
# and to those of the two beside it, so f is read near the data. The steps from knot to knot add up
# to the variable's effect, whose variance over the rows is its importance. To count interactions,
# the rows are first split into paths: groups that run through all the bins, and are alike in the
# variables that change the steps most. Each path has an effect of its own.

# A path keeps about this many rows in a bin.
path_rows <- 2

#' Each variable's share of the variance at the rows: draws by variables
#'
#' @inheritParams tied_importance
#' @param totals A number for each of `free`: its total Sobol index, which is 0 if no draw reads it.
#' @noRd
local_shares <- function(fit, free, rows, request, totals, scale) {
  model <- if (scale == "link") link_model(fit) else core_model(fit)
  read <- order(-totals)[seq_len(sum(totals > 0))]
  request$draws <- min(request$draws %or% 100L, model$draws)
  width <- request$draws * model$predictors
  rows <- fewer_rows(fit, rows, min(1000, max(200, 5e6 %/% (width * length(read)))))
  values <- lapply(stats::setNames(seq_along(free$name), free$name), function(v) {
    if (free$is_input[[v]]) rows$inputs[[free$name[[v]]]] else rows$x[, free$columns[[v]]]
  })
  evaluate <- function(changes) {
    found <- core_changes(model, rows$x, c(request, list(changes = changes)))
    dim(found) <- c(nrow(rows$x), width, length(changes) + 1L)
    if (scale == "link") link_changes(found, model) else scale_changes(fit, scale, found, request)
  }
  base <- evaluate(list())[[1L]]
  base <- base - rep(base[1L, ], each = nrow(base))
  unit <- max(abs(base), .Machine$double.xmin)
  # Classes add their variances.
  by_draw <- function(squares) rowSums(matrix(colMeans(squares), request$draws))
  variances <- by_draw(sweep(base / unit, 2L, colMeans(base / unit))^2)
  scores <- lapply(stats::setNames(nm = read), function(v) {
    is_coded <- !free$is_input[[v]] && fit$design$columns$kind[[free$columns[[v]]]] == "factor"
    order_values(values[[v]], is_coded, rowMeans(base[, seq_len(request$draws), drop = FALSE]))
  })
  shares <- matrix(0, request$draws, length(totals))
  for (batch in split(seq_along(read), floor(seq_along(read) * 3 * nrow(base) * width / 2e6))) {
    cuts <- lapply(scores[batch], cut_at_knots)
    changes <- Map(knot_changes, read[batch], cuts, MoreArgs = list(fit, free, values))
    gains <- evaluate(unlist(changes, recursive = FALSE))[-1L]
    for (k in seq_along(batch)) {
      own <- lapply(gains[3L * k - 2:0], `/`, unit)
      partners <- scores[utils::head(seq_along(read)[-batch[[k]]], 12L)]
      effect <- path_effects(own, cuts[[k]]$bin, partners, request$draws)
      shares[, read[[batch[[k]]]]] <- by_draw(effect^2) / variances
    }
  }
  replace(shares, variances == 0, 0)
}

# A fixed sample, in an order that breaks ties at random.
fewer_rows <- function(fit, rows, most) {
  chosen <- with_key(fit$key, sample.int(nrow(rows$x), min(most, nrow(rows$x))))
  list(x = rows$x[chosen, , drop = FALSE], inputs = lapply(rows$inputs, take_rows, chosen))
}

# These two turn the core's rows by draws and predictors by changes into a list of matrices: f, and
# then its gains. The first centres the classes, and the second is for an `unbounded_scale()`.
link_changes <- function(found, model) {
  lapply(seq_len(dim(found)[[3L]]), function(k) {
    values <- found[, , k]
    if (model$predictors > 1L) {
      values <- values - rowMeans(matrix(values, ncol = model$predictors))
    }
    dim(values) <- dim(found)[1:2]
    values
  })
}

scale_changes <- function(fit, scale, found, request) {
  draws <- request$draws
  parameters <- parameter_draws(fit, choose_draws(fit, draws))
  transformed <- function(link) {
    link <- aperm(array(link, c(nrow(found), draws, ncol(found) / draws)), c(2L, 1L, 3L))
    t(unbounded_scale(fit, scale, link, parameters))
  }
  base <- transformed(found[, , 1L])
  gain <- function(k) transformed(found[, , 1L] + found[, , k]) - base
  c(list(base), lapply(seq_len(dim(found)[[3L]])[-1L], gain))
}

# Numbers that put a variable's values in order. Levels go by their rows' mean of f.
order_values <- function(x, is_coded, f) {
  if (!is_coded && !is_text(x)) {
    return(as.double(x))
  }
  codes <- match(x, unique(x))
  rank(rowsum(f, codes)[, 1L] / tabulate(codes), ties.method = "first")[codes]
}

# Bins of about equal size, numbered in order. Equal values share one, and a gap has none.
quantile_bins <- function(x, count) {
  bins <- rank(x, na.last = "keep")
  if (length(unique(bins[!is.na(bins)])) > count) {
    bins <- ceiling(count * bins / sum(!is.na(x)))
  }
  match(bins, sort(unique(bins)))
}

# Each row's `bin`, and for each bin the row that is its `knot`. Gaps join the middle bin.
cut_at_knots <- function(scores) {
  if (all(is.na(scores))) {
    scores[] <- 0
  }
  bin <- quantile_bins(scores, ceiling(2 * length(scores)^(1 / 3)))
  sorted <- order(scores, na.last = NA)
  middle <- function(rows) rows[[ceiling(length(rows) / 2)]]
  knot <- vapply(split(sorted, bin[sorted]), middle, 1L, USE.NAMES = FALSE)
  list(bin = replace(bin, is.na(bin), bin[[middle(sorted)]]), knot = knot)
}

# The changes that move a variable to the knots below, in and above each row's bin.
knot_changes <- function(v, cut, fit, free, values) {
  columns <- free$columns[[v]]
  moved <- seq_along(fit$design$labels) %in% label_of_column(fit$design)[columns]
  lapply(-1:1, function(step) {
    values[[v]] <- values[[v]][cut$knot[pmin(pmax(cut$bin + step, 1L), length(cut$knot))]]
    new <- if (free$is_input[[v]]) {
      follow_inputs(subset_design(fit$design, moved), values[free$is_input])
    } else {
      as.matrix(values[[v]])
    }
    list(columns = columns - 1L, values = new)
  })
}

#' The effect at each row, about the mean of its path: rows by draws and classes
#'
#' @param gains Three such matrices: what f gains at the knots below, in and above a row's bin.
#' @param bin An integer vector.
#' @param partners A list of other variables' scores.
#' @param draws A count.
#' @noRd
path_effects <- function(gains, bin, partners, draws) {
  bins <- max(bin)
  # Step k leads up to knot k, and the rows of the bins at both its ends measure it.
  step <- c(bin, bin + 1L)
  steps <- rbind(gains[[2L]] - gains[[1L]], gains[[3L]] - gains[[2L]])
  classes <- rep(seq_len(ncol(steps) / draws), each = draws)
  path <- find_paths(steps %*% outer(classes, unique(classes), "=="), step, bin, partners)
  cell <- (path - 1L) * (bins + 1L) + step
  means <- group_means(steps, step)[rep(seq_len(bins + 1L), max(path)), , drop = FALSE]
  means[sort(unique(cell)), ] <- group_means(steps, cell)
  for (k in seq_len(bins)[-1L]) {
    at <- seq(k, nrow(means), by = bins + 1L)
    means[at, ] <- means[at, ] + means[at - 1L, ]
  }
  effect <- means[cell[seq_along(bin)], , drop = FALSE] - gains[[2L]]
  effect - group_means(effect, path)[path, , drop = FALSE]
}

group_means <- function(values, group) {
  counts <- tabulate(group)
  rowsum(values, group) / counts[counts > 0L]
}

# Halves every path in turn, in each bin at the median of the partner that parts its steps most.
find_paths <- function(steps, step, bin, partners) {
  path <- rep(1L, length(bin))
  # Without an interaction every row takes the same steps, and there is nothing to part.
  gaps <- steps - steps[match(step, step), , drop = FALSE]
  if (length(partners) == 0L || isTRUE(max(abs(gaps)) <= 1e-9 * max(abs(steps)))) {
    return(path)
  }
  depth <- min(floor(log2(length(bin) / max(bin) / path_rows)), 5)
  for (level in seq_len(max(depth, 0))) {
    group <- (path - 1L) * max(bin) + bin
    sizes <- tabulate(group)
    sides <- vapply(partners, function(scores) {
      place <- order(order(group, scores)) - (cumsum(sizes) - sizes)[group]
      sign(2 * place - sizes[group] - 1)
    }, numeric(length(bin)))
    cell <- (path - 1L) * (max(bin) + 1L) + step
    owner <- (sort(unique(cell)) - 1L) %/% (max(bin) + 1L)
    parted <- apply(sides, 2L, function(side) rowsum(rowSums(rowsum(steps * side, cell)^2), owner))
    best <- max.col(matrix(parted, ncol = length(partners)), "first")
    halves <- 2L * path + (sides[cbind(seq_along(bin), best[path])] > 0)
    path <- match(halves, unique(halves))
  }
  path
}
