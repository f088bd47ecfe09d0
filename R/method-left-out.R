# Each fitted row's likelihood with the process integrated out, given the other rows.
#
# The core gives a normal for the row's predictor from the other rows, and a normal that is close
# to the row's own likelihood. The integral is taken at fixed points from the first and from the
# product of the two, so that neither a sharp likelihood nor a flat one is missed.

left_out_points <- 8L

#' The log likelihood for leaving rows out: draws by rows
#'
#' @param fit A checked fit.
#' @noRd
marginal_log_lik <- function(fit) {
  model <- core_model(fit)
  order <- unlist(model$rows)
  if (length(model$shards) != 1L || !identical(sort(order), seq_len(nrow(fit$frame)))) {
    return(log_lik.mlabs(fit))
  }
  rows <- encode_newdata(fit)
  parameters <- parameter_draws(fit)
  blocks <- lapply(row_blocks(fit, nrow(rows$x)), function(block) {
    chosen <- subset_encoded(rows, order[block])
    link <- link_draws(fit, chosen, model = model)
    normals <- core_leave_out(model, list(rows = block - 1L, threads = default_cores()))
    shift <- offset_draws(fit, chosen, model)
    normals[c("mean", "own_mean")] <- lapply(normals[c("mean", "own_mean")], `+`, shift)
    response <- subset_response(fit$response, order[block])
    integrate_link(link, normals, function(link) {
      get_family(fit$family)$log_lik(response, link, parameters)
    })
  })
  do.call(cbind, blocks)[, order(order), drop = FALSE]
}

# `link` stands where a draw has no process.
integrate_link <- function(link, normals, log_lik) {
  free <- which(normals$sd > 0)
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
