# The tables of the families' benchmark.

md <- module("markdown")
target <- module("report-targets")$target
recorded <- module("store")$read("families")

#' Means by task over the replicates that `among` has; NA where `method` lacks one of them.
by_task <- function(suite, method, measure, among = "mlabs") {
  rows <- recorded[recorded$suite == suite & recorded$measure == measure, ]
  key <- paste(rows$task, rows$replicate)
  own <- rows$method == among
  theirs <- rows$method == method
  values <- rows$value[theirs][match(key[own], key[theirs])]
  vapply(split(as.numeric(values), as.character(rows$task[own])), mean, 0)
}

lead <- function(suite, others, measure) {
  own <- by_task(suite, "mlabs", measure)
  vapply(others, function(other) mean(own - by_task(suite, other, measure)), 0)
}

# By task: the CRPS over that of the best peer there, or the log score minus that peer's.
against_best <- function(suite, peers) {
  measure <- if (suite == "grades") "log_score" else "crps"
  theirs <- lapply(peers, function(peer) by_task(suite, peer, measure))
  own <- by_task(suite, "mlabs", measure)
  if (suite == "grades") {
    return(own - do.call(pmax, c(theirs, na.rm = TRUE)))
  }
  own / do.call(pmin, c(theirs, na.rm = TRUE))
}

distribution_targets <- function() {
  ratio <- function(x) md$fixed(x, 3)
  peers <- list(amounts = c("glm", "gam"), shares = "betar", zeros = c("tw", "ziP", "ranger"))
  crps <- function(suite) exp(mean(log(against_best(suite, peers[[suite]]))))
  cover <- function(suite) mean(by_task(suite, "mlabs", "cover_90"))
  time <- function(suite) {
    own <- by_task(suite, "mlabs", "fit_seconds")
    max(own / by_task(suite, "mlabs_gaussian", "fit_seconds"))
  }
  rbind(
    target("Gamma, beta, hurdle: CRPS over each set's best peer's", sapply(names(peers), crps),
      most = 1, strict = TRUE, format = ratio
    ),
    target("Ordinal: log score minus each set's best peer's",
      mean(against_best("grades", c("polr", "ocat", "mlabs_multinomial"))), 0,
      strict = TRUE, format = function(x) md$fixed(x, 4, "+")
    ),
    target("Gamma, beta: cover of 90% intervals", sapply(c("amounts", "shares"), cover), 0.87, 0.95,
      format = md$percent
    ),
    target("Gamma, beta, ordinal, hurdle: time over Gaussian, on the worst set",
      sapply(c("amounts", "shares", "grades", "zeros"), time), most = 3
    )
  )
}

targets <- function() {
  signed <- function(x) md$fixed(x, 4, "+")
  student <- by_task("outliers", "mlabs", "rmse")
  gaussian <- by_task("outliers", "mlabs_gaussian", "rmse")
  rbind(
    target("Classes: log loss minus ranger's", lead("classes", "ranger", "log_loss"),
      most = 0, format = signed
    ),
    target("The same for accuracy", lead("classes", "ranger", "accuracy"), -0.01, format = signed),
    target("Student-t: RMSE with outliers over clean", student["spoilt"] / student["clean"],
      most = 1.3
    ),
    target("On clean data, over Gaussian", student["clean"] / gaussian["clean"], most = 1.05),
    target("Counts: log score minus glm.nb's", lead("counts", "glm.nb", "log_score"), 0,
      strict = TRUE, format = signed
    ),
    target("The same minus gam's", lead("counts", "gam", "log_score"), 0, format = signed),
    target(
      "Survival: concordance minus that of coxph, ranger",
      lead("times", c("coxph", "ranger"), "concordance"), 0,
      format = signed
    ),
    distribution_targets()
  )
}

# One row for each task and method.
scores_table <- function(suite) {
  rows <- recorded[recorded$suite == suite, ]
  measures <- stats::setNames(nm = unique(rows$measure))
  methods <- unique(rows$method[order(rows$method != "mlabs")])
  table <- do.call(rbind, lapply(methods, function(name) {
    own <- rows[rows$method == name & rows$measure == "seconds", ]
    values <- lapply(measures, by_task, suite = suite, method = name, among = name)
    tasks <- names(values$seconds)
    values <- lapply(values, function(own) unname(own[tasks]))
    data.frame(task = tasks, method = name, values, replicates = as.vector(table(own$task)[tasks]))
  }))
  md$table(if (!is.null(table)) table[order(table$task), ])
}

suites <- c(
  "classes", "outliers", "counts", "recovery", "times", "trials", "relabelling", "amounts",
  "shares", "grades", "zeros"
)

blocks <- c(
  list(family_targets = function() md$table(targets())),
  lapply(stats::setNames(suites, paste0("family_", suites)), function(suite) {
    function() scores_table(suite)
  })
)
