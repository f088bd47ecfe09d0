# Times to an event under a hazard that is constant within intervals. A row is at risk from its
# `entry` to `y`; `upper` is `y` after an event, and otherwise Inf. Weights count rows.

most_intervals <- 32L

family_hazard <- function() {
  new_family(
    predictors = function(levels) {
      list(
        mean = new_predictor("count", 1, most_process = 1),
        change = new_predictor("change", 1, in_link = FALSE)
      )
    },
    weights = "counts", classes = "none", spelling = c("hazard", "log"),
    as_glm = function(parameters) log_link(), resembles = "weibull|cox|haz|gompertz|pwe",
    encode = encode_hazard,
    describe = function(levels) "Hazard with a learned baseline; the link is a log hazard",
    observed = uncensored_values, as_simulated = complete_spans, residual = NULL,
    against_noise = function(link, parameters, weights) {
      # The chance of outliving the typical row, since a link may wander where nothing happens.
      link <- matrix(link[, , 1L], nrow(link))
      draws <- stats::plogis(rowMeans(link) - link)
      list(draws = draws, noise = colMeans(draws * (1 - draws)))
    },
    scales = c(response = "Hazard of", link = "Log hazard of")
  )
}

has_hazard <- function(fit) {
  identical(fit[["family"]], "hazard")
}

is_surv_type <- function(y, types) {
  inherits(y, "Surv") && isTRUE(attr(y, "type") %in% types)
}

has_starts <- function(y) is_surv_type(y, c("counting", "mcounting"))

has_causes <- function(y) is_surv_type(y, c("mright", "mcounting"))

# Each row's `entry`, `exit` and `status`. Times that differ by rounding alone are equal.
surv_spans <- function(y, name) {
  if (!inherits(y, "Surv")) {
    y <- cbind(numeric_response(y, name, "hazard"), 1)
    check_response_varies(y[, 1L], name)
  } else if (is_surv_type(y, c("left", "interval"))) {
    abort_response(
      name, "is censored on the left or to an interval, which the hazard family does not take. ",
      "Use `family = \"lognormal\"`."
    )
  }
  y <- matrix(as.double(unclass(y)), nrow(y))
  times <- y[, -ncol(y), drop = FALSE]
  check_finite_response(times, name)
  times[] <- signif(round_to_zero(times), 12L)
  list(
    entry = if (ncol(times) == 2L) times[, 1L] else numeric(nrow(y)), exit = times[, ncol(times)],
    status = y[, ncol(y)]
  )
}

# Of several causes, the first is the event.
encode_hazard <- function(y, weights, offset, name) {
  spans <- surv_spans(y, name)
  exit <- spans$exit
  check_support(exit, exit < 0, name, "has a negative time", "Times cannot be below zero.")
  is_event <- spans$status == 1
  if (!any(is_event)) {
    abort_response(name, "has no event, so there is no hazard to fit. Check its status's coding.")
  }
  if (!any(exit > spans$entry)) {
    abort_response(name, "has no time above zero.")
  }
  # An event at time zero came before the first time that could be told from it.
  exit[exit == 0 & spans$entry == 0 & spans$status > 0] <- min(exit[exit > 0], Inf) / 2
  weights <- count_weights(weights)
  counts <- weights %or% rep(1, length(exit))
  response <- new_response("hazard", exit, weights, offset, upper = ifelse(is_event, exit, Inf))
  response$entry <- spans$entry
  response$slack <- slack_of_ties(spans$entry, exit, counts * (spans$status > 0), counts)
  response$cuts <- choose_cuts(min(spans$entry), exit, counts * is_event)
  list(response = response)
}

# Tied events were rounded up. Taken as they stand they would add time at risk that nobody lived,
# and bias survival upwards. So each is moved to its mean time since the time before, under the
# constant hazard that gives their share of those at risk. That is midway, if the share is small.
slack_of_ties <- function(entry, exit, events, counts) {
  times <- sort(unique(exit))
  place <- match(exit, times)
  ended <- c(rowsum(events, place))
  entered <- findInterval(times, sort(entry), left.open = TRUE)
  entered <- c(0, cumsum(counts[order(entry)]))[entered + 1L]
  at_risk <- entered - c(0, cumsum(rowsum(counts, place)))[seq_along(times)]
  share <- pmax(ended / (pmax(at_risk, ended) + 0.5), 1e-4)
  unlived <- (ended >= 2) * (1 / share + 1 / log1p(-share))
  (events > 0) * unlived[place] * (exit - pmax(c(-Inf, times)[place], entry))
}

# Observed times that share out the events, and a quarter as much the follow-up, about evenly.
choose_cuts <- function(origin, exit, events) {
  times <- sort(unique(exit[exit > origin]))
  seen <- cumsum(rowsum(events[exit > origin], match(exit[exit > origin], times)))
  progress <- 0.8 * seen / max(seen) + 0.2 * (times - origin) / (max(times) - origin)
  count <- min(most_intervals, ceiling(2 + 2 * sqrt(max(seen))))
  c(origin, times[unique(findInterval(seq_len(count) / count - 1e-9, progress) + 1L)])
}

# The response that the sampler sees.
without_slack <- function(response) {
  if (!is.null(response$slack)) {
    response[c("y", "upper")] <- lapply(response[c("y", "upper")], `-`, response$slack)
  }
  response
}

# The stratum of each row of `x` from 0, or NA where it is new.
stratum_codes <- function(fit, x) {
  column <- strata_column(fit$design)
  if (length(column) == 0L) numeric(nrow(x)) else fit$response$ranks[x[, column]] - 1
}

# The family's functions read each row's stratum from a last slice of its `link`.
with_strata <- function(link, fit, x) {
  if (!has_hazard(fit)) {
    return(link)
  }
  array(c(link, rep(stratum_codes(fit, x), each = nrow(link))), dim(link) + c(0L, 0L, 1L))
}

# Curves start at time zero, so a late row's time has no counterpart among the simulated ones.
complete_spans <- function(response, link, parameters) {
  if (any(response$entry > parameters$.cuts[[1L]])) {
    abort_mlabs(
      "argument", "Rows that start late cannot be compared with simulated times. Use plot(fit), ",
      "which sets the events beside those that the fit expects."
    )
  }
  so_far <- c(cumulative_hazards("hazard", response$y, link, parameters))
  steps <- parameters$.cuts[1L, ]
  steps <- c(steps, 2 * max(steps))
  totals <- vapply(steps, function(time) {
    c(cumulative_hazards("hazard", rep(time, length(so_far)), link, parameters))
  }, so_far)
  levels <- so_far + stats::rexp(length(so_far))
  piece <- pmin(rowSums(totals < levels), length(steps) - 1L)
  ends <- lapply(0:1, function(side) totals[cbind(seq_along(piece), piece + side)])
  drawn <- steps[piece] + diff(steps)[piece] * (levels - ends[[1L]]) / (ends[[2L]] - ends[[1L]])
  ifelse(is.finite(response$upper), response$y, drawn)
}
