#' What data mlabs takes, and its limits
#'
#' [mlabs()] and [predict.mlabs()] take a data frame as it is. What they cannot use gets an error
#' that names the column or argument, before any sampling.
#'
#' # Predictors
#'
#' | Column | Treatment |
#' |---|---|
#' | Numeric, integer, logical | Numbers. Their units do not matter. Infinite values are an error. |
#' | `Date`, `POSIXt` | Numbers with a [calendar][mlabs_shapes]. New data may hold text. |
#' | `difftime` | Numbers. New data need the same class. |
#' | Text that spells dates, year first | Dates or times: see below. |
#' | Factor, text | One variable; a term picks out a subset of its levels. Blank text is missing. |
#' | Ordered factor | The position of the level among those that had rows in training. |
#' | Matrix | One predictor for each column. |
#' | List, complex, raw | An error. |
#'
#' New data are matched by column name and by level label, so the order of either does not matter,
#' and other columns are ignored. A level that was not seen in training is treated as missing, with
#' one warning.
#'
#' # Dates as text
#'
#' A text column is read as dates or times if every value spells one with the year first, as in
#' `2024-01-31`, `2024/01/31 09:00` or `2024-01-31T09:00:00.5+01:00`. Blanks and `NA` are missing.
#' The fit is that of the `Date` or `POSIXct`, and either may be text in new data.
#'
#' Text that names no time zone is read in the zone of the training times. If those were such text
#' too, they are taken as UTC, and a new `POSIXct` is compared with them by its own clock.
#'
#' Other spellings, such as `03/04/24`, may be ambiguous. They stay levels, with a warning, and so
#' does a column with a value that is no date, or whose years are mostly outside 1500 to 2500.
#' Factors, variables of `linear()` and groups keep their levels, and so do fits saved by version
#' 0.2.0. A transformation gets the text as it is.
#'
#' # Missing values
#'
#' A row with a missing predictor is kept. Where a column had gaps in training, each factor of a
#' term either learns its own value for a gap, so that missingness can itself predict, or fills it
#' from similar training rows; the sampler chooses. In a categorical column a gap is one more level.
#'
#' Where a column was complete in training and is missing in new data, the most similar training
#' rows lend their values in turn across the draws. The prediction averages over them, and its
#' intervals widen. A column that was never observed in training is ignored.
#'
#' Codes that an SPSS file declares missing, as haven reads them, are missing values.
#'
#' A row with a missing response is dropped, and `print()` counts it. `na.action = na.omit` or
#' `na.exclude` also drops rows with a missing predictor or offset. A missing weight is an error,
#' unless its row holds nothing else. Rows that lack a linear variable or a group are dropped.
#'
#' A row that holds only blank text and `NA`, as `read.csv()` makes of a line of spaces or of
#' separators, is not fitted or counted. In new data it gets a warning, and a line of spaces is
#' predicted as `NA`.
#'
#' # Formulas
#'
#' Transformations, `.`, `-`, `offset()` and back-ticked names work as in [lm()]. Interactions are
#' found whether or not the formula has them, and the intercept cannot be removed: beside
#' `linear()` or groups, `0 +` and `- 1` get a warning that says so.
#'
#' A transformation remembers its training values: the basis of `poly(x, 2)`, the centre of
#' `scale(x)`, the mean in `I(x - mean(x))`, the levels behind `as.numeric(g)`. One that cannot,
#' such as `rank(x)`, gets a warning. The fit keeps the constants and functions that the formula
#' names, and nothing else from where it was made. A variable with a value for each row must be in
#' the new data.
#'
#' The same holds for a response such as `scale(y)` or `Surv(time, status)`, where new rows need
#' one. `get(name)` stands for the column of that name, and so does `d$x` if `data` holds the same
#' column. Values from outside `data` can be fitted, but new rows must bring their own. `.` leaves
#' out the columns that the response is made of, however it refers to them.
#'
#' | Syntax of other packages | Here |
#' |---|---|
#' | `s()`, `te()`, `ti()`, `t2()`, `lo()`, `gp()` | Their variables, `by` included. |
#' | lme4's groups | See [mlabs_terms], which also has `linear()`. |
#' | `strata()` | Separate baselines of a hazard: see [mlabs_survival]. |
#' | Other random effects, `frailty()` | An error that says what to write. |
#' | `cluster()`, `tt()`, `mo()`, `me()`, `mi()` | An error that says what to write. |
#'
#' A smooth's other settings are ignored. A bar in the response, as in `y | trials(n)`, is an error
#' that says what to write; for a logical or, use `I(a | b)`.
#'
#' # Files that were read badly
#'
#' These are errors: a column that holds whole lines, a header among the rows, and a response of
#' many different numbers or identifiers read as text. A column that cannot be found comes with the
#' likely cause, such as the wrong separator or a title above the header.
#'
#' These get a warning, since they might be meant: numbers as text, dates that stay levels, a text
#' column with nearly a level for each row, levels that differ only in spaces, letter case, markup,
#' the encoding of an accent or what follows a tab or a line break, a column of row numbers, a last
#' row of totals, and columns moved by a separator at the end of each line. Use [factor()] to say
#' that numbers are categories.
#'
#' A predictor that is missing in every row, and dates before the year 100, get a warning in
#' training and in new data. A single new row may lack anything but a date without one. In new data,
#' text among numbers is an error that quotes the cell, and a level that differs from a known one
#' only in spaces, letter case or encoding is unseen, with a warning that says so.
#'
#' # Limits
#'
#' | Of | At most |
#' |---|---|
#' | Rows in one call | `r format_count(limits$rows)` |
#' | Predictors | `r format_count(limits$columns)` |
#' | Rows times predictors | `r format_count(limits$cells)` |
#' | Levels of a predictor | `r format_count(limits$levels)` |
#' | Stored draws | `r format_count(limits$draws)` |
#' | Chains | `r format_count(limits$chains)` |
#' | Shards | `r format_count(limits$shards)` |
#' | Threads | `r format_count(limits$cores)` |
#' | Draws times rows, where a matrix of draws is returned | `r format_count(limits$matrix_cells)` |
#'
#' The number of terms is capped by `max_terms` of the prior, and reaching it gives a warning. A fit
#' needs at least 3 rows, one predictor and a response that varies. A factor with more levels than
#' the limit can be a group, as in `(1 | id)`.
#'
#' # Memory and time
#'
#' A fit takes about 16 bytes for each row and predictor, and each running chain 4 bytes for each
#' row and term. A Gaussian process adds about 1 kB a row. Each effect of each group takes 4 bytes a
#' draw in the fit, and twice as much again while the fit is read. Work that clearly cannot have its
#' memory is refused before it starts, and work that outgrows it later is stopped. Either is an
#' error, after which R goes on with the memory freed.
#'
#' On Linux, the memory is what the machine and the process's control group have left, under the
#' lower of the group's `memory.max` and `memory.high`. Where the system does not say, as on macOS
#' and Windows, only an allocation that fails is noticed. The environment variable `MLABS_MEMORY`, a
#' number of gigabytes, replaces what the system says: work that needs more than that to start is
#' refused. None of this covers the memory of R's own objects.
#'
#' Ctrl-C and [setTimeLimit()] stop fits and predictions as they stop R code.
#'
#' # Conditions
#'
#' Every error has the class `mlabs_error`, and a second class for its kind: `mlabs_error_` followed
#' by `argument`, `formula`, `data`, `response`, `limit`, `memory`, `package`, `worker`, `damaged`
#' (a fit that was changed), `format` (a fit from a later version), `input`, `numerical` or
#' `internal`. Warnings have the class `mlabs_warning`, and likewise `mlabs_warning_data`,
#' `mlabs_warning_new_level` and so on.
#'
#' @examples
#' weather <- transform(airquality, Month = month.name[Month])
#' fit <- mlabs(log(Ozone) ~ . - Day, weather, seed = 1)
#' predict(fit, data.frame(Solar.R = NA, Wind = 10, Temp = 80, Month = "July"))
#'
#' tryCatch(
#'   predict(fit, transform(weather, Wind = "calm")),
#'   mlabs_error = conditionMessage
#' )
#' @name mlabs_inputs
NULL
