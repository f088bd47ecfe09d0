# Each fitted row's likelihood and predictor with the process integrated out, given the other rows.
#
# The core gives a normal for the row's predictor from the other rows, and a normal that is close
# to the row's own likelihood. The integral is taken at fixed points from the first and from the
# product of the two, so that neither a sharp likelihood nor a flat one is missed.

left_out_points <- 8L

#' Leave each of some fitted rows out of the process
#'
#' @param fit A checked fit.
#' @param use A function of a block of rows: a list of their `rows`, their `log_lik` as draws by
#'   rows, and a function `draw` that gives a list as from `draws_at()`, with a random process.
#' @param rows An integer vector of positions in the model frame.
#' @param ndraws A count, or `NULL` for all.
#' @return A list of what `use` gives for each block, in the order of `rows`.
#' @noRd
map_left_out <- function(fit, use, rows = seq_len(nrow(fit$frame)), ndraws = NULL) {
  chosen <- choose_draws(fit, ndraws)
  model <- core_model(fit)
  shards <- lapply(seq_along(model$shards), function(shard) {
    if (length(model$shards) == 1L) model else core_model(fit, shard)
  })
  parameters <- parameter_draws(fit, chosen)
  encoded <- encode_fitted(fit, rows)
  lapply(row_blocks(fit, length(rows)), function(block) {
    own <- subset_encoded(encoded, block)
    link <- link_array(fit, own, model, chosen)
    normals <- left_out_normals(fit, shards, own, rows[block], link, chosen)
    if (model$predictors == 1L) {
      dim(link) <- dim(link)[1:2]
    }
    response <- subset_response(fit$response, rows[block])
    log_lik <- function(link) {
      get_family(fit$family)$log_lik(response, with_strata(link, fit, own$x), parameters)
    }
    use(list(
      rows = rows[block], log_lik = integrate_link(link, normals, log_lik),
      draw = function() {
        link[] <- stats::rnorm(length(link), normals$mean, normals$sd)
        list(link = with_strata(link, fit, own$x), parameters = parameters)
      }
    ))
  })
}

#' The core's normals for some rows, each shaped as their `link`
#'
#' A row leaves the process of its own shard, and its copies leave with it. A row that the sampler
#' saw as several, or not at all, keeps its `link`.
#'
#' @param shards A list with each shard's `core_model()`; empty if there is no process.
#' @param encoded,rows The encoded rows, and their positions in the model frame.
#' @param link,chosen The rows' `link_array()`, and the positions of its draws.
#' @noRd
left_out_normals <- function(fit, shards, encoded, rows, link, chosen) {
  normals <- list(mean = link, sd = 0 * link, own_mean = link, own_sd = 0 * link)
  original <- fit[["copies"]] %or% seq_len(nrow(fit$frame))
  for (model in Filter(function(own) has_process_draws(own$runs), shards)) {
    seen <- original[model$rows[[1L]]]
    position <- match(original[rows], replace(seen, seen %in% seen[duplicated(seen)], NA))
    at <- which(!is.na(position))
    if (length(at) == 0L) next
    wanted <- sort(unique(position[at]))
    found <- core_leave_out(model, list(rows = wanted - 1L, threads = default_cores()))
    found <- lapply(found, function(values) {
      dim(values) <- c(model$draws, length(wanted), model$predictors)
      values[chosen, match(position[at], wanted), , drop = FALSE]
    })
    own <- subset_encoded(encoded, at)
    shift <- offset_draws(fit, own, model, length(chosen))
    whole <- link[, at, , drop = FALSE]
    part <- if (length(shards) == 1L) whole else link_array(fit, own, model, chosen)
    normals$mean[, at, ] <- whole + (found$sd > 0) * (found$mean + shift - part) / length(shards)
    normals$sd[, at, ] <- found$sd / length(shards)
    normals$own_mean[, at, ] <- found$own_mean + shift
    normals$own_sd[, at, ] <- found$own_sd
  }
  normals
}

# The log likelihood for leaving rows out: draws by rows.
marginal_log_lik <- function(fit) {
  do.call(cbind, map_left_out(fit, function(block) block$log_lik))
}

# `link` stands where a draw has no process.
integrate_link <- function(link, normals, log_lik) {
  free <- which(normals$sd > 0)
  if (length(free) == 0L) {
    return(log_lik(link))
  }
  normals <- lapply(normals, `[`, free)
  # The product of the two normals, in standard units of the first.
  share <- 1 / (1 + (normals$own_sd / normals$sd)^2)
  center <- share * (normals$own_mean - normals$mean) / normals$sd
  width <- 1 / sqrt(1 + (normals$sd / normals$own_sd)^2)
  cells <- prod(dim(link)[1:2])
  predictor <- (free - 1L) %/% cells
  points <- stats::qnorm(stats::ppoints(left_out_points, 0.5))
  points <- points / sqrt(mean(points^2))
  total <- -Inf
  for (from_product in c(FALSE, TRUE)) {
    for (k in seq_along(points)) {
      # Each predictor takes the points in an order of its own.
      z <- points[(k * (2L * predictor + 1L) + predictor) %% length(points) + 1L]
      if (from_product) z <- center + width * z
      link[free] <- normals$mean + normals$sd * z
      log_ratio <- numeric(length(link))
      log_ratio[free] <- (z^2 - ((z - center) / width)^2) / 2 - log(width)
      log_weight <- stats::plogis(-rowSums(matrix(log_ratio, cells)), log.p = TRUE)
      total <- add_logs(log_lik(link) + log_weight, total)
    }
  }
  total - log(length(points))
}

add_logs <- function(a, b) {
  top <- pmax(a, b)
  top + log1p(exp(pmin(a, b) - replace(top, is.infinite(top), 0)))
}
