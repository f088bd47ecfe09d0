# The results of every suite, and those that are not a contest of losses.

compare <- module("compare")
md <- module("markdown")
store <- module("store")

describe_loss <- function(best) {
  paste0(best$task, " (", md$percent(best$ratio - 1), " over ", compare$label(best$peer), ")")
}

every_suite <- function() {
  shown <- c("catboost", "lightgbm", "ranger", "dbarts", "gp", "BART", "BASS")
  md$table(do.call(rbind, lapply(compare$contests, function(suite) {
    found <- compare$means(suite)
    best <- compare$against_best(found)
    worst <- best[which.max(best$ratio), ]
    runs <- table(compare$shared(compare$recorded(suite))[c("task", "method")])
    ratios <- vapply(shown, compare$ratio, 0, found = found)
    c(
      Suite = compare$suites[[suite]]$title,
      Replicates = min(runs[, "mlabs"]),
      stats::setNames(md$fixed(ratios), compare$label(shown)),
      `Best peer` = md$fixed(compare$geometric_mean(best$ratio)),
      `Best on` = paste(sum(best$ratio <= 1), "of", nrow(best)),
      `Largest loss` = if (worst$ratio >= 1.005) describe_loss(worst) else ""
    )
  })))
}

# Every task of every suite on which some peer is better by 5% or more.
losses <- function() {
  best <- do.call(rbind, lapply(compare$contests, function(suite) {
    data.frame(suite, compare$against_best(compare$means(suite)))
  }))
  lost <- best[best$ratio >= 1.05, ]
  lost <- lost[order(-lost$ratio), ]
  by_suite <- split(describe_loss(lost), factor(lost$suite, compare$contests), drop = TRUE)
  titles <- vapply(compare$suites[names(by_suite)], `[[`, "", "title")
  c(
    md$wrap(
      "Over all ", nrow(best), " tasks of the benchmarks, the best peer for the task is better on ",
      sum(best$ratio > 1), ". On these ", nrow(lost), ", the error of mlabs is 5% or more higher:"
    ),
    "", md$items(paste0(titles, ": ", vapply(by_suite, paste, "", collapse = "; "), "."))
  )
}

# A change to the default, the suite and method that make it, and the tasks if not all.
changes <- list(
  list("The paper's prior, at one setting", "simulation", "mlabs_paper"),
  list("`mlabs_prior_lark()`", "simulation", "mlabs_lark"),
  list("Factors as indicator columns", "factors", "mlabs_one_hot"),
  list("Medians in the gaps, with indicators", "missing", "mlabs_impute"),
  list("Rows with gaps dropped", "missing", "mlabs_drop_rows"),
  list("`gaussian()`, without outliers", "outliers", "mlabs_gaussian", "No outliers"),
  list("`gaussian()`, with outliers", "outliers", "mlabs_gaussian", "5% outliers"),
  list("`\"student\"`, with outliers", "outliers", "mlabs_student", "5% outliers"),
  list("`\"multinomial\"` in place of `\"ordinal\"`", "grades", "mlabs_multinomial")
)

variants <- function() {
  md$table(do.call(rbind, lapply(changes, function(change) {
    found <- compare$means_of(change[[2]], c("mlabs", change[[3]]))
    found <- found[if (length(change) > 3) change[[4]] else TRUE, , drop = FALSE]
    c(
      Change = change[[1]], Suite = compare$suites[[change[[2]]]]$title,
      `Error after over before` = md$fixed(1 / compare$ratio(found, change[[3]]))
    )
  })))
}

span <- function(values, format = md$percent) paste(format(range(values)), collapse = " to ")

coverage <- function() {
  own <- function(suite, measure) span(compare$means_of(suite, "mlabs", measure))
  md$wrap(
    "In the twelve cells of the paper's simulations, 95% credible intervals hold the true ",
    "function at ", own("simulation", "cover_f"), " of new rows, and 95% prediction intervals ",
    "the response at ", own("simulation", "cover_y"), ". On real data, 90% intervals hold ",
    own("amounts", "cover_90"), " of amounts, ", own("shares", "cover_90"), " of shares, and ",
    own("zeros", "cover_90"), " under a hurdle, whose zeros tie."
  )
}

mixed <- function() {
  rows <- compare$recorded("mixed")
  md$wrap(
    "Where the truth is a linear mixed model, the estimates of ", nrow(rows), " fits lie within ",
    md$fixed(max(rows$gap.arm, rows$gap.dose)), " standard errors of lme4's, and the 95% ",
    "intervals are ", span(c(rows$width.arm, rows$width.dose), md$fixed), " times as wide."
  )
}

# A function that gives each task's value of a measure, with the peer's in brackets.
beside <- function(suite, peer) {
  function(measure, format) {
    found <- compare$means(suite, measure)
    paste0(format(found[, "mlabs"]), " (", format(found[, peer]), ")")
  }
}

treatment <- function() {
  both <- beside("treatment", "gam")
  md$table(cbind(
    Design = rownames(compare$means("treatment", "error")),
    Bias = both("error", function(x) md$fixed(x, 2, "+")),
    `95% intervals hold it` = both("covers", md$percent), Power = both("finds", md$percent)
  ))
}

varying <- function() {
  methods <- c(
    mlabs = "`linear(arm) + arm + .`", mlabs_flexible = "`arm + .`", grf = "Causal forest"
  )
  each <- lapply(c("error", "covers", "covers_mean"), compare$means, suite = "varying")
  cells <- vapply(names(methods), function(name) {
    held <- lapply(each[-1], function(found) md$percent(found[, name]))
    paste(md$fixed(each[[1]][, name], 2), held[[1]], held[[2]], sep = ", ")
  }, character(nrow(each[[1]])))
  md$table(cbind(Effect = rownames(each[[1]]), structure(cells, dimnames = list(NULL, methods))))
}

curves <- function() {
  both <- beside("curves", "BASS")
  md$table(cbind(
    Simulator = rownames(compare$means("curves", "error")),
    `Error (BASS)` = both("error", function(x) md$fixed(x, 3)),
    `Bands hold` = both("covers", md$percent), Seconds = both("seconds", round)
  ))
}

# Each method's error, with the share that its intervals hold. `methods` names the columns.
errors_and_coverage <- function(suite, methods) {
  cells <- vapply(names(methods), function(name) {
    own <- function(measure) compare$means_of(suite, name, measure)[, 1]
    held <- own("covers")
    paste0(md$fixed(own("rmse"), 3), ifelse(is.na(held), "", paste0(" (", md$percent(held), ")")))
  }, character(length(compare$suites[[suite]]$tasks)))
  colnames(cells) <- methods
  cbind(Task = rownames(compare$means_of(suite, "mlabs", "rmse")), cells)
}

monotone <- function() {
  methods <- c(mlabs = "mlabs", mlabs_free = "Unconstrained", scam = "scam", lightgbm = "LightGBM")
  seconds <- compare$means_of("monotone", names(methods)[1:2], "seconds")
  md$table(cbind(
    errors_and_coverage("monotone", methods),
    `Time over unconstrained` = md$fixed(seconds[, "mlabs"] / seconds[, "mlabs_free"], 1)
  ))
}

trends <- function() md$table(errors_and_coverage("trends", c(mlabs = "mlabs", gamm = "`gamm()`")))

forecasts <- function() {
  md$table(errors_and_coverage("forecasts", c(
    mlabs = "mlabs", mlabs_independent = "Without `ar1()`", gam = "`gam()`", lightgbm = "LightGBM"
  )))
}

hazards <- function() {
  brier <- compare$means("hazards", "brier")[, c("mlabs", "coxph", "ranger", "BART")]
  seconds <- compare$means("hazards", "seconds")
  ratios <- cbind(compare$against_best(brier)$ratio, seconds[, "mlabs"] / seconds[, "BART"])
  table <- cbind(brier, `Over the best` = ratios[, 1], `Time over BART's` = ratios[, 2])
  table <- rbind(table, `Geometric mean` = apply(table, 2, compare$geometric_mean))
  md$table(cbind(Data = rownames(table), apply(table, 2, md$fixed, 3)))
}

trials <- function() {
  both <- beside("trials", "coxph")
  widths <- compare$means("trials", "width")
  table <- cbind(
    Trial = rownames(widths), `Hazard ratio held` = both("covers_ratio", md$percent),
    `Its width over Cox's` = md$fixed(widths[, "mlabs"] / widths[, "coxph"], 2),
    `Survival held` = both("covers", md$percent)
  )
  table[is.na(widths[, "mlabs"]), 2:3] <- "-"
  md$table(table)
}

emulators <- function() {
  each <- function(measure, ...) compare$means_of("emulators", c("mlabs", ...), measure)
  runs <- sub(".* on ", "", rownames(each("error")))
  spread <- function(values, center, format) {
    vapply(split(values, runs)[c("5", "10")], function(own) {
      paste0(format(center(own)), " (", format(min(own)), " to ", format(max(own)), ")")
    }, "")
  }
  over <- function(measure, peer) {
    both <- each(measure, peer)
    spread(both[, "mlabs"] / both[, peer], compare$geometric_mean, md$fixed)
  }
  held <- function(method) spread(each("covers", method)[, method], mean, md$percent)
  table <- rbind(
    `Error over kriging's` = over("error", "gp"),
    `Error over BASS's` = over("error", "BASS"),
    `CRPS over kriging's` = over("crps", "gp"), `95% bands hold` = held("mlabs"),
    `Kriging's hold` = held("gp"), `BASS's hold` = held("BASS"),
    `Seconds to fit and draw` = spread(each("seconds")[, "mlabs"], mean, md$fixed)
  )
  colnames(table) <- paste(colnames(table), "runs an input")
  md$table(cbind(`Mean (range)` = rownames(table), table))
}

sensitivity <- function() {
  md$table(errors_and_coverage("sensitivity", c(mlabs = "mlabs", BASS = "BASS")))
}

optima <- function() {
  rows <- store$read("optima")
  both <- function(own) toString(md$number(c(stats::median(own), mean(own)), 2))
  table <- tapply(rows$regret, rows[c("task", "method")], both)
  colnames(table)[colnames(table) == "DiceKriging"] <- "Kriging"
  md$table(cbind(Task = rownames(table), table[, c("mlabs", "Kriging")]))
}

versions <- function() {
  rows <- unique(do.call(rbind, lapply(names(compare$suites), function(suite) {
    rows <- store$read(suite)
    packages <- vapply(compare$suites[[suite]]$methods[rows$method], `[[`, "", "package")
    data.frame(package = packages, version = rows$version)
  })))
  rows <- rows[!rows$package %in% c("base", "stats"), ]
  versions <- vapply(split(rows$version, rows$package), paste, "", collapse = " and ")
  versions <- versions[order(tolower(names(versions)))]
  md$wrap("Versions: ", toString(paste(names(versions), versions)), ".")
}

blocks <- list(
  every_suite = every_suite, losses = losses, variants = variants, coverage = coverage,
  mixed = mixed, treatment = treatment, varying = varying, curves = curves,
  monotone = monotone, trends = trends, forecasts = forecasts, hazards = hazards, trials = trials,
  emulators = emulators, sensitivity = sensitivity, optima = optima, versions = versions
)
