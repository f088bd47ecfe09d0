# The accuracy tables of docs/benchmarks.md.

compare <- module("compare")
md <- module("markdown")
store <- module("store")
tasks <- module("tasks")

peers <- c("ranger", "earth", "earth_degree2", "dbarts", "BART", "BASS", "SoftBart")

ratio_text <- function(x) md$estimate(x, md$fixed, md$fixed)

difference_text <- function(x) {
  md$estimate(x, function(value) md$fixed(value, 3, "+"), function(error) md$fixed(error, 3))
}

#' The tasks of a suite on which a measure has been recorded.
measured <- function(suite, measure) {
  rows <- store$read(suite)
  intersect(compare$task_names(suite), rows$task[!is.na(rows[[measure]])])
}

# Each of these gives a column's cells: one a task, then all tasks together, then the replicates.
replicate_range <- function(counts) paste(unique(range(counts[counts > 0])), collapse = " to ")

own_column <- function(suite, measure, chosen) {
  each <- lapply(chosen, compare$values, suite = suite, method = "mlabs", measure = measure)
  overall <- compare$average(compare$values(suite, "mlabs", measure, chosen))
  c(
    vapply(lapply(each, compare$average), md$estimate, ""),
    if (measure == "rmse") "" else md$estimate(overall),
    replicate_range(vapply(each, nrow, 0L))
  )
}

other_column <- function(method, suite, measure, chosen) {
  counts <- vapply(chosen, function(task) {
    nrow(compare$paired(suite, method, "mlabs", measure, task)[[1]])
  }, 0L)
  if (all(counts == 0)) {
    return(NULL)
  }
  text <- if (measure == "rmse") ratio_text else difference_text
  against <- function(some) compare$against(suite, method, "mlabs", measure, some)
  each <- vapply(chosen, function(task) text(c(against(task)[[1]], NA)), "")
  c(each, text(against(chosen)), replicate_range(counts))
}

paper_column <- function(suite, measure, chosen) {
  paper <- compare$paper(chosen)
  if (measure != "rmse") {
    return(c(md$number(c(paper, mean(paper))), ""))
  }
  to_paper <- function(some) compare$to_paper(suite, "mlabs", some)
  each <- vapply(chosen, function(task) md$fixed(to_paper(task)[[1]]), "")
  c(each, ratio_text(to_paper(chosen)), "")
}

#' mlabs on each task, and other methods relative to it.
beside_peers <- function(suite, measure, others = peers, paper = FALSE) {
  chosen <- measured(suite, measure)
  if (!"mlabs" %in% store$read(suite)$method) {
    return(md$table(NULL))
  }
  columns <- list(
    Task = c(chosen, if (measure == "rmse") "Geometric mean" else "Mean", "Replicates"),
    mlabs = own_column(suite, measure, chosen)
  )
  if (paper) {
    heading <- if (measure == "rmse") "mlabs / paper" else "Paper"
    columns[[heading]] <- paper_column(suite, measure, chosen)
  }
  others <- sapply(others, other_column, suite, measure, chosen, simplify = FALSE)
  md$table(do.call(cbind, c(columns, others)))
}

#' LARK on the simulations, beside the paper's figures for BARK and beside the default.
lark <- function() {
  chosen <- compare$task_names("simulation")
  found <- compare$values("simulation", "mlabs_lark", "rmse")
  if (nrow(found) == 0) {
    return(md$table(NULL))
  }
  ratios <- function(method, of) {
    each <- vapply(chosen, function(task) md$fixed(of(method, task)[[1]]), "")
    c(each, ratio_text(of(method, chosen)), nrow(compare$values("simulation", method, "rmse")))
  }
  to_bark <- function(method, some) compare$to_paper("simulation", method, some, column = "BARK")
  to_default <- function(method, some) compare$against("simulation", method, "mlabs", "rmse", some)
  own <- vapply(chosen, function(task) {
    md$estimate(compare$average(found[, task, drop = FALSE]))
  }, "")
  md$table(cbind(
    Task = c(chosen, "Geometric mean", "Replicates"), LARK = c(own, "", nrow(found)),
    BARK = c(as.character(compare$paper(chosen, "BARK")), "", ""),
    `LARK / BARK` = ratios("mlabs_lark", to_bark),
    `All kernels / BARK` = ratios("mlabs_lark_all", to_bark),
    `LARK / mlabs` = ratios("mlabs_lark", to_default)
  ))
}

coverage <- function() {
  chosen <- compare$task_names("simulation")
  column <- function(measure) {
    vapply(chosen, function(task) {
      found <- compare$values("simulation", "mlabs", measure, task)
      md$estimate(compare$average(found), md$percent, md$percent)
    }, "")
  }
  md$table(cbind(
    Task = chosen, `Credible, of f` = column("cover_f"), `Prediction, of y` = column("cover_y")
  ))
}

ablation <- function() {
  suites <- c(
    simulation = "rmse", regression = "rmse", further = "rmse", sweep = "rmse",
    classification = "auc"
  )
  recorded <- lapply(names(suites), store$read)
  variants <- grep("^without_", unique(unlist(lapply(recorded, `[[`, "method"))), value = TRUE)
  cell <- function(suite, measure, rows, variant) {
    chosen <- unique(rows$task[rows$method == variant])
    if (length(chosen) == 0) {
      return("-")
    }
    text <- if (measure == "rmse") ratio_text else difference_text
    replicates <- nrow(compare$paired(suite, variant, "mlabs", measure, chosen)[[1]])
    found <- text(compare$against(suite, variant, "mlabs", measure, chosen))
    paste0(found, "; ", length(chosen), " x ", replicates)
  }
  md$table(do.call(rbind, lapply(variants, function(variant) {
    cells <- mapply(cell, names(suites), suites, recorded, variant)
    c(Without = sub("without_", "", variant), cells)
  })))
}

#' By suite, how many fits of a method there were and how many raised the convergence warning.
warning_counts <- function(method) {
  folded <- c("regression", "classification", "further", "factors")
  counts <- vapply(names(tasks$suites), function(suite) {
    rows <- store$read(suite)
    shares <- as.numeric(rows$warned[rows$method == method])
    c(fits = length(shares), warned = sum(shares)) * if (suite %in% folded) 5 else 1
  }, c(fits = 0, warned = 0))
  data.frame(suite = colnames(counts), t(round(counts)))
}

convergence <- function() {
  counts <- warning_counts("mlabs")
  counts <- counts[counts$fits > 0, ]
  md$table(data.frame(
    Suite = counts$suite, Fits = md$count(counts$fits),
    Warned = md$percent(counts$warned / counts$fits)
  ))
}

search <- function() {
  rows <- store$read("search")
  md$table(if (!is.null(rows)) {
    cbind(
      Task = rows$task, Replicate = rows$replicate, Default = md$number(rows$default),
      `Best of 144` = md$number(rows$best), `Median of 144` = md$number(rows$median),
      `Best setting` = rows$setting
    )
  })
}

versions <- function() {
  rows <- do.call(rbind, lapply(names(tasks$suites), store$read))
  rows <- rows[rows$method %in% setdiff(c("mlabs", peers), "earth_degree2"), ]
  paste0("Versions: ", toString(sort(unique(paste(rows$method, rows$version)))), ".")
}

blocks <- list(
  versions = versions,
  simulation = function() beside_peers("simulation", "rmse", c("mlabs_paper", peers), TRUE),
  coverage = coverage,
  lark = lark,
  regression = function() beside_peers("regression", "rmse", paper = TRUE),
  classification_auc = function() beside_peers("classification", "auc", paper = TRUE),
  classification_log_loss = function() beside_peers("classification", "log_loss"),
  further_rmse = function() beside_peers("further", "rmse"),
  further_auc = function() beside_peers("further", "auc"),
  further_log_loss = function() beside_peers("further", "log_loss"),
  sweep = function() beside_peers("sweep", "rmse"),
  simple = function() beside_peers("simple", "rmse", c("mean", "lm", peers)),
  factors = function() beside_peers("factors", "rmse", c("mlabs_one_hot", peers)),
  missing = function() {
    beside_peers("missing", "rmse", c("mlabs_impute", "mlabs_drop_rows", peers))
  },
  ablation = ablation,
  convergence = convergence,
  search = search
)
