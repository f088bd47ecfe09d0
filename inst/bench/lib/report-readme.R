# The example and the figures of README.md.

accuracy <- module("report-accuracy")
compare <- module("compare")
md <- module("markdown")
timings <- module("timings")

peers <- c("BASS", "SoftBart", "dbarts", "BART", "earth_degree2", "ranger")

label <- function(method) sub("_degree2", " of degree 2", method)

example_code <- c(
  "library(mlabs)",
  "fit <- mlabs(log(Ozone) ~ ., airquality, seed = 1)",
  "exp(predict(fit, airquality[4:5, ], interval = \"prediction\")) # row 5 has no Solar.R",
  "par(mfrow = c(1, 3))",
  "plot(mlabs_importance(fit))",
  "plot(mlabs_effects(fit, \"Temp\"))",
  "plot(mlabs_effects(fit, c(\"Wind\", \"Temp\")))"
)

# The code with what it prints, and the picture that it draws.
example <- function() {
  file <- "man/figures/README-example.png"
  grDevices::png(file, width = 1200, height = 400, res = 130, pointsize = 14)
  on.exit(grDevices::dev.off())
  graphics::par(mar = c(4.1, 4.1, 2.1, 1.1))
  scope <- new.env(parent = globalenv())
  lines <- lapply(example_code, function(line) {
    c(line, sprintf("#> %s", utils::capture.output(eval(str2lang(line), scope))))
  })
  c("```r", unlist(lines), "```", "", paste0("![Importance and effects on ozone](", file, ")"))
}

columns <- data.frame(
  suite = c("simulation", "regression", "further", "classification", "further"),
  measure = c("rmse", "rmse", "rmse", "auc", "auc"),
  title = c(
    "simulations", "regressions", "further regressions", "classifications",
    "further classifications"
  )
)

format_gap <- function(value, measure) {
  if (measure == "rmse") md$fixed(value) else md$fixed(value, 3, "+")
}

# A heading, then cells for mlabs, the paper and each peer.
accuracy_column <- function(suite, measure, title) {
  chosen <- accuracy$measured(suite, measure)
  counted <- function(text, count) if (count > 0) paste0(text, " (", count, ")") else "-"
  own <- compare$values(suite, "mlabs", measure, chosen)
  paper <- compare$paper(chosen)
  is_error <- measure == "rmse"
  c(
    paste0(if (is_error) "RMSE, " else "AUC, ", length(chosen), " ", title),
    counted(if (is_error) "1" else md$fixed(mean(own), 3), nrow(own)),
    format_gap(
      if (is_error) exp(mean(log(paper / colMeans(own)))) else mean(paper) - mean(own), measure
    ),
    vapply(peers, function(peer) {
      counted(
        format_gap(compare$against(suite, peer, "mlabs", measure, chosen)[[1]], measure),
        nrow(compare$paired(suite, peer, "mlabs", measure, chosen)[[1]])
      )
    }, "")
  )
}

default_seconds <- function(methods) {
  rows <- timings$small()
  vapply(methods, function(method) {
    timings$pick(rows, "seconds", task = "friedman1_rsnr5", method = method, iter = NA)
  }, 0)
}

headline <- function() {
  cells <- cbind(
    c("Method", "**mlabs**", "The paper, tuned", label(peers)),
    mapply(accuracy_column, columns$suite, columns$measure, columns$title),
    c("Seconds", md$number(default_seconds(c("mlabs", "paper", peers)), 2))
  )
  colnames(cells) <- cells[1, ]
  md$table(cells[-1, ])
}

# For each task that mlabs and a peer have both run, the peer that does best against it.
best_peers <- function(suites, measure) {
  do.call(rbind, lapply(suites, function(suite) {
    do.call(rbind, lapply(accuracy$measured(suite, measure), function(task) {
      gaps <- vapply(c(peers, "earth"), function(peer) {
        compare$against(suite, peer, "mlabs", measure, task)[[1]]
      }, 0)
      lead <- if (measure == "rmse") 1 - gaps else gaps
      best <- which.max(lead)
      if (length(best) > 0) data.frame(task, peer = names(best), lead = lead[[best]])
    }))
  }))
}

accuracy_losses <- function(what, suites, measure, describe) {
  rows <- best_peers(suites, measure)
  lost <- rows[rows$lead > 0, ]
  if (NROW(lost) > 0) {
    worst <- utils::head(lost[order(-lost$lead), ], 3)
    cases <- paste0(worst$task, " (", label(worst$peer), ", by ", describe(worst$lead), ")")
    paste0(
      "The best peer has ", what, " on ", nrow(lost), " of ", nrow(rows), " tasks, most of all on ",
      toString(cases), "."
    )
  }
}

boosting_loss <- function() {
  own <- mean(compare$values("classification", "mlabs", "auc"))
  paper <- utils::read.csv(compare$paper_file)
  boosted <- mean(paper$value[paper$suite == "classification" & paper$method == "XGB"])
  if (isTRUE(boosted > own)) {
    paste0(
      "On the paper's classifications, the tuned XGBoost that it reports has a mean AUC higher by ",
      md$fixed(boosted - own, 3), "."
    )
  }
}

# A sentence on those of the named ratios of time that are over 1, if there are any.
slower <- function(opening, ratios) {
  ratios <- ratios[which(signif(ratios, 2) > 1)]
  if (length(ratios) > 0) {
    cases <- paste0(label(names(ratios)), " (", md$number(ratios, 2), " times)")
    paste0(opening, " ", toString(cases), ".")
  }
}

speed_losses <- function() {
  small <- default_seconds("mlabs") / default_seconds(peers)
  names(small) <- peers
  rows <- timings$real()
  large <- vapply(as.character(unique(rows$task)), function(task) {
    seconds <- function(method) timings$pick(rows, "seconds", task = task, method = method)
    seconds("mlabs") / seconds("dbarts")
  }, 0)
  c(
    slower("On Friedman 1 it takes longer than", small),
    slower("With thousands of real rows it takes longer than dbarts on", large)
  )
}

losses <- function() {
  found <- c(
    accuracy_losses(
      "a lower RMSE", c("simulation", "regression", "further", "factors", "sweep", "missing"),
      "rmse", md$percent
    ),
    accuracy_losses(
      "a higher AUC", c("classification", "further"), "auc",
      function(lead) md$fixed(lead, 3)
    ),
    boosting_loss(),
    speed_losses()
  )
  if (length(found) == 0) {
    return(md$table(NULL))
  }
  strwrap(paste("-", found), 100, exdent = 2)
}

blocks <- list(readme_example = example, readme_headline = headline, readme_losses = losses)
