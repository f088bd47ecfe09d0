#' Variance components
#'
#' The spread of the groups' effects on the scale of the link, laid out as lme4 lays it out. This is
#' a method for `VarCorr()` of nlme and lme4. Standard deviations and correlations are posterior
#' means, and variances are computed from them. For their intervals see [summary.mlabs()].
#'
#' @param x A fit made by [mlabs()], or the result.
#' @param sigma,... Must be empty for `VarCorr()`. Otherwise ignored.
#' @param row.names,optional Ignored.
#' @param order A string: whether each block's correlations come after its standard deviations, or
#'   in the order of its lower triangle.
#' @param digits A whole number: the significant digits to show.
#' @param comp A character vector: `"Std.Dev."`, `"Variance"` or both.
#' @return A list with a covariance matrix for each block of correlated effects, which has the
#'   attributes `stddev` and `correlation`. The blocks of `(day || id)` are `id` and `id.1`. The
#'   list's attribute `sc` is [sigma.mlabs()], if `useSc` says that the family has one.
#'   `as.data.frame()` gives the columns `grp`, `var1`, `var2`, `vcov` and `sdcor`.
#' @examples
#' fit <- mlabs(weight ~ Time + (Time | Chick), ChickWeight, iter = 5000, seed = 1)
#' nlme::VarCorr(fit)
#' as.data.frame(nlme::VarCorr(fit))
#' @exportS3Method nlme::VarCorr
VarCorr.mlabs <- function(x, sigma = 1, ...) { # nolint: object_name_linter.
  check_dots_empty(...)
  require_groups(check_fit(x, "x"))
  if (!identical(sigma, 1)) {
    abort_mlabs("argument", "`sigma` has no use here: the variances are not relative to the noise.")
  }
  layout <- deviation_layout(x)
  layout$value <- colMeans(deviation_draws(x))
  id <- paste(layout$grouping, layout$block)
  blocks <- split(layout, factor(id, unique(id)))
  names(blocks) <- make.unique(vapply(blocks, function(block) block$group[[1L]], ""))
  noise <- parameter_traces(x)[["sigma"]]
  structure(
    lapply(blocks, block_covariance), sc = mean(noise %or% 1), useSc = !is.null(noise),
    class = c("mlabs_varcorr", "VarCorr.merMod")
  )
}

block_covariance <- function(block) {
  is_sd <- is.na(block$second)
  sds <- stats::setNames(block$value[is_sd], block$first[is_sd])
  correlation <- structure(diag(length(sds)), dimnames = list(names(sds), names(sds)))
  pairs <- cbind(block$first, block$second)[!is_sd, , drop = FALSE]
  correlation[rbind(pairs, pairs[, 2:1])] <- block$value[!is_sd]
  structure(correlation * outer(sds, sds), stddev = sds, correlation = correlation)
}

#' @rdname VarCorr.mlabs
#' @export
as.data.frame.mlabs_varcorr <- function(x, row.names = NULL, # nolint: object_name_linter.
                                        optional = FALSE, order = c("cov.last", "lower.tri"), ...) {
  sds_first <- check_choice(order, c("cov.last", "lower.tri"), "order") == "cov.last"
  of_block <- function(block, name) {
    at <- which(lower.tri(block, diag = TRUE), arr.ind = TRUE)
    at <- at[base::order(sds_first & at[, 1L] != at[, 2L]), , drop = FALSE]
    is_sd <- at[, 1L] == at[, 2L]
    data.frame(
      grp = name, var1 = colnames(block)[at[, 2L]],
      var2 = replace(colnames(block)[at[, 1L]], is_sd, NA), vcov = block[at],
      sdcor = ifelse(is_sd, attr(block, "stddev")[at[, 1L]], attr(block, "correlation")[at])
    )
  }
  noise <- attr(x, "sc")
  residual <- data.frame(grp = "Residual", var1 = NA, var2 = NA, vcov = noise^2, sdcor = noise)
  rows <- c(unname(Map(of_block, x, names(x))), if (attr(x, "useSc")) list(residual))
  do.call(rbind, c(rows, make.row.names = FALSE))
}

#' @rdname VarCorr.mlabs
#' @export
print.mlabs_varcorr <- function(x, digits = max(3L, getOption("digits") - 2L), comp = "Std.Dev.",
                                ...) {
  digits <- check_count(digits, "digits", max = 22L)
  comp <- vapply(comp, check_choice, "", c("Variance", "Std.Dev."), "comp")
  rows <- as.data.frame(x)
  rows <- rows[is.na(rows$var2), ]
  width <- max(vapply(x, ncol, 1L)) - 1L
  correlations <- matrix("", nrow(rows), width)
  for (name in names(x)) {
    own <- attr(x[[name]], "correlation")
    at <- which(lower.tri(own), arr.ind = TRUE)
    shown <- format(round(own[at], 3L), nsmall = 3L)
    correlations[cbind(match(name, rows$grp) - 1L + at[, 1L], at[, 2L])] <- shown
  }
  colnames(correlations) <- c("Corr", character(width))[seq_len(width)]
  table <- cbind(
    Groups = replace(rows$grp, duplicated(rows$grp), ""),
    Name = replace(rows$var1, is.na(rows$var1), ""),
    Variance = if ("Variance" %in% comp) format(rows$vcov, digits = digits),
    Std.Dev. = if ("Std.Dev." %in% comp) format(rows$sdcor, digits = digits), correlations
  )
  rownames(table) <- character(nrow(table))
  print(table, quote = FALSE)
  invisible(x)
}
