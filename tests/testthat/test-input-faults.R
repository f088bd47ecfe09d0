d <- transform(toy_data(), x = round(x, 3), z = round(1000 * z, 1), y = round(y, 3))
levels(d$g) <- c("north", "s\u00fcd", "west")
clean <- fitted(quick_fit(y ~ ., d))

csv_lines <- function(data, sep = ",", dec = ".") {
  cells <- lapply(data, function(x) if (is.numeric(x)) chartr(".", dec, x) else as.character(x))
  c(paste(names(data), collapse = sep), do.call(paste, c(unname(cells), sep = sep)))
}

read_lines <- function(lines, encoding = "UTF-8", eol = "\n", ...) {
  file <- withr::local_tempfile()
  writeBin(iconv(paste0(lines, eol, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1L]], file)
  suppressWarnings(read.csv(file, ...))
}

expect_doubt <- function(data, ...) {
  warning <- testthat::expect_warning(quick_fit(y ~ ., data), class = "mlabs_warning_data")
  for (text in c(...)) {
    testthat::expect_match(conditionMessage(warning), text, fixed = TRUE)
  }
}

test_that("harmless ways of saving a file give the clean fit", {
  lines <- csv_lines(d)
  files <- list(
    read_lines(lines), read_lines(lines, stringsAsFactors = TRUE), read_lines(lines, eol = "\r\n"),
    read_lines(lines, "latin1"), read_lines(csv_lines(d, ", ")), read_lines(append(lines, "", 9)),
    read_lines(c(append(lines, ",,,", 9), ",,,")),
    read_lines(c(lines, ",,,"), stringsAsFactors = TRUE)
  )
  for (data in files) {
    expect_silent(fit <- quick_fit(y ~ ., data))
    expect_identical(fitted(fit), clean)
    expect_identical(predict(fit, data[!is.na(data$y), ]), clean)
  }
})

test_that("the wrong separator is named", {
  for (sep in c(";", "\t", "|")) {
    data <- read_lines(csv_lines(d, sep))
    expect_mlabs_error(mlabs(y ~ ., data), "`y`", paste("sep =", quote_value(sep)))
    expect_mlabs_error(mlabs(data, d$y), "`x.z.g.y`", "separator")
    expect_mlabs_error(predict(quick_fit(y ~ ., d), data), "`x`", "separator")
  }
  european <- read_lines(csv_lines(d, ";", ","), header = FALSE)
  expect_mlabs_error(mlabs(y ~ ., european), "`y`", "read.csv2()")
})

test_that("a title, a repeated header and no header are named", {
  lines <- csv_lines(d)
  titled <- read_lines(c("Survey of 2020,,,", lines))
  expect_mlabs_error(mlabs(y ~ ., titled), "`y`", "`skip`")
  expect_mlabs_error(mlabs(titled[1:3], titled[[4L]]), "Row 1", "header")
  for (factors in c(FALSE, TRUE)) {
    repeated <- read_lines(append(lines, lines[[1L]], 31), stringsAsFactors = factors)
    expect_mlabs_error(mlabs(y ~ ., repeated), "Row 31", "header")
  }
  expect_mlabs_error(mlabs(y ~ ., read_lines(lines[-1L])), "no header")
  expect_mlabs_error(mlabs(y ~ ., read_lines(toupper(lines))), "Did you mean `Y`")
  expect_mlabs_error(mlabs(y ~ x, stats::setNames(d, c("X.U.FEFF.x", "z", "g", "y"))), "byte-order")
})

test_that("a file in UTF-16 is refused", {
  data <- read_lines(csv_lines(d[-3L]), "UTF-16LE")
  expect_mlabs_error(mlabs(y ~ ., data), "fileEncoding")
})

test_that("numbers read as text are named, as text and as a factor", {
  spellings <- list(
    "decimal comma" = chartr(".", ",", d$z), "as.numeric" = paste0(d$z, " "),
    "\"n/a\"" = replace(d$z, 7, "n/a"), "\"#DIV/0!\"" = replace(d$z, 7, "#DIV/0!"),
    "unit" = paste0(d$z, "%"), "unit" = paste0("$", d$z), "unit" = paste(d$z, "\u20ac"),
    "unit" = paste(d$z, "kg"), "thousands" = format(1000 * d$z, big.mark = ","),
    "\"?\"" = replace(d$z %/% 300, 7, "?"), "decimal comma" = paste0(d$z %/% 300, ",5")
  )
  for (i in seq_along(spellings)) {
    for (as_type in c(as.character, as.factor)) {
      text <- as_type(spellings[[i]])
      expect_doubt(transform(d, z = text), "`z`", "numbers as text", names(spellings)[[i]])
    }
  }
  expect_mlabs_error(mlabs(y ~ ., transform(d, y = chartr(".", ",", y))), "`y`", "decimal comma")
  expect_mlabs_error(mlabs(y ~ ., transform(d, y = replace(y, 2, "n/a"))), "`y`", "\"n/a\"")
})

test_that("dates whose year is not first are named", {
  days <- as.POSIXct("2020-01-01", tz = "UTC") + 86400 * rep(1:6, 10)
  for (form in c("%d/%m/%Y", "%d.%m.%y", "%d-%b-%Y", "%B %d, %Y", "%D %R", "%y-%m-%d", "%Y-%m")) {
    text <- withr::with_locale(c(LC_TIME = "C"), format(days, form))
    expect_doubt(cbind(d, day = text), "`day`", "as.Date()")
  }
})

test_that("identifiers, row numbers, totals and stray spellings are named", {
  expect_doubt(cbind(d, who = paste0("P", 1:60)), "`who`", "ID")
  expect_doubt(cbind(d, who = factor(1:60)), "`who`", "ID")
  expect_doubt(cbind(X = 1:60, d), "`X`", "numbers the rows")
  expect_doubt(read_lines(c(csv_lines(d), "30,30000,Total,1")), "`g`", "totals")
  expect_doubt(transform(d, g = replace(as.character(g), 1, "North")), "`g`", "letter case")
  expect_doubt(transform(d, g = replace(as.character(g), 1, "north ")), "`g`", "\"north \"")
  for (odd in c("north\u00a0", "nor\tth", "\033[31mnorth\033[0m", "s\u00fcd\u200b", "nor\xffth")) {
    expect_doubt(transform(d, g = replace(as.character(g), 1, odd)), "`g`", "unseen characters")
  }
})

test_that("one cell that spells its level in another way is named", {
  lines <- csv_lines(d)
  # Line 2 is in the north, and line 22 in the south.
  respelt <- function(line, from, to) {
    file <- withr::local_tempfile()
    lines[[line]] <- sub(from, to, lines[[line]], fixed = TRUE, useBytes = TRUE)
    writeLines(lines, file, useBytes = TRUE)
    read.csv(file, encoding = "UTF-8", stringsAsFactors = line == 2L)
  }
  for (odd in c("north.", "<b>north</b>", "**north**", "\uff4e\uff4f\uff52\uff54\uff48")) {
    expect_doubt(respelt(2L, "north", odd), "`g`", "marks", "\"north\"")
  }
  for (odd in c("su\u0308d", "s\xfcd", "s\u00c3\u00bcd")) {
    expect_doubt(respelt(22L, "s\u00fcd", odd), "`g`", "encoding of their accents")
  }
  skip_if_not(l10n_info()[["UTF-8"]], "only a UTF-8 locale knows the case of accented letters")
  expect_doubt(respelt(22L, "s\u00fcd", "S\u00dcD"), "`g`", "letter case")
})

test_that("columns moved by a separator at the end of each row are named", {
  lines <- csv_lines(transform(d, x = seq(0.5, 59.5))[c("x", "y", "z", "g")])
  moved <- read_lines(c(lines[[1L]], paste0(lines[-1L], ",")))
  expect_warning(quick_fit(x ~ y, moved), "`g` is empty.*separator", class = "mlabs_warning_data")
  expect_doubt(read_lines(paste0(lines, ",")), "`X` is missing in every row")
  expect_warning(quick_fit(mpg ~ ., cbind(mtcars, never = NA)), "`never` is missing in every row")
})

test_that("a row of units, and cells that are not quite numbers, are named", {
  lines <- csv_lines(d)
  expect_doubt(read_lines(append(lines, "cm,kg,,", 1L)), "`x`", "\"cm\"")
  expect_doubt(read_lines(c(lines, "Source: a survey,,,")), "`x`", "Source")
  for (odd in c("about 0.3", "\uff10\uff0e\uff13", "\u22120.3", "(0.3)", "0.3-", "<0.1")) {
    expect_doubt(transform(d, x = replace(x, 2L, odd)), "`x`", "numbers as text")
  }
})

test_that("ordinary categories raise no doubt", {
  ordinary <- list(
    factor(d$z %/% 50), factor(d$z %/% 300 / 2), cut(d$z, 15L), month.name[1 + d$z %/% 100],
    factor(rep(c("1", "2", "3", "4+"), 15)), rep(c("18-25", "26-40", "41+"), 20),
    rep(c("1st", "2nd", "3rd"), 20), rep(c("v", "w"), 30), factor(rep(c("AA", "Aa", "aa"), 20)),
    rep(c("yes", "no", "unknown"), 20), paste0("pair", rep(1:30, 2)),
    rep(c("s\u00fcd", "s\u00e4d", "sud"), 20), rep(c("\u7537", "\u5973", "\uffff"), 20),
    rep(c("A*", "A", "A+", "<5", "5"), 12)
  )
  for (v in ordinary) {
    expect_silent(quick_fit(y ~ ., cbind(d, v = v), iter = 100))
  }
})

test_that("comments above the header are named, however the lines were split", {
  lines <- c("# Exported today", csv_lines(d))
  expect_mlabs_error(mlabs(y ~ x, read_lines(lines, sep = "\t")), "`skip`")
  expect_mlabs_error(predict(quick_fit(y ~ x, d), read_lines(lines, sep = "\t")), "`skip`")
  pairs <- c("# Exported today", "y,x", paste0(1:9, ",", 9:1))
  expect_mlabs_error(mlabs(y ~ x, read_lines(pairs)), "row names", "`skip`")
})

test_that("a predictor without values is named, in training and in new data", {
  d$day <- as.Date("2020-01-01") + 1:60
  fit <- quick_fit(y ~ x + log(z) + g + day, d)
  empty <- list(x = NA, z = NA_real_, g = "", day = as.Date(NA))
  for (name in names(empty)) {
    data <- replace(d, name, empty[name])
    said <- paste0("`", name, "` is missing in every row")
    expect_doubt(data, said)
    expect_warning(predict(fit, data), said, class = "mlabs_warning_data")
  }
  expect_silent(predict(fit, transform(d[1L, ], x = NA)))
  expect_warning(predict(fit, transform(d[1L, ], day = as.Date(NA))), "`format`")
  d$z[1:50] <- NA
  expect_silent(predict(quick_fit(y ~ x + z, d), d[1:5, ]))
  expect_warning(quick_fit(y ~ x + z, d, subset = 1:50), "`z` has values only in rows")
})

test_that("dates whose day was read as the year are named, in training and in new data", {
  d$day <- as.Date("2023-01-01") + 5 * 1:60
  for (convert in c(as.Date, function(x) as.POSIXct(x, tz = "UTC"))) {
    good <- transform(d, day = convert(format(day)))
    bad <- transform(d, day = convert(format(day, "%d/%m/%Y")))
    for (formula in c(y ~ x + day, y ~ x + as.numeric(day))) {
      expect_warning(quick_fit(formula, bad), "`day` has dates in the year 6")
      expect_silent(fit <- quick_fit(formula, good))
      expect_warning(predict(fit, bad), "`day` has dates in the year 6")
    }
  }
})

test_that("a new level that respells a known one is named with its cause", {
  d$g <- as.character(d$g)
  causes <- c(" north" = "spaces", "west\u00a0" = "spaces", "North" = "letter case")
  respelt <- c(names(causes), "su\u0308d", "s\xfcd", "s\u00c3\u00bcd")
  causes <- c(causes, rep("encoding", 3L))
  for (formula in c(y ~ x + g, y ~ x + factor(g), y ~ x + I(g == "north"))) {
    fit <- quick_fit(formula, d)
    for (i in seq_along(respelt)) {
      new <- transform(d, g = replace(g, 2L, respelt[[i]]))
      expect_warning(predict(fit, new), causes[[i]], class = "mlabs_warning_new_level")
    }
  }
  expect_silent(predict(fit, transform(d, g = "east")))
  fit <- quick_fit(mpg ~ as.integer(factor(cyl)), mtcars)
  expect_warning(predict(fit, data.frame(cyl = 5)), "\"5\" in `cyl`")
})

test_that("text among the numbers of new data is quoted", {
  d$flag <- d$x > 0.5
  d$day <- as.Date("2020-01-01") + 1:60
  fit <- quick_fit(y ~ x + log(z) + flag + day, d)
  for (name in c("x", "z", "flag")) {
    new <- d
    new[[name]][[7L]] <- "n/a"
    expect_mlabs_error(predict(fit, new), quote_name(name), "\"n/a\"")
    expect_mlabs_error(predict(fit, new[7L, ]), "\"n/a\"")
  }
  expect_mlabs_error(mlabs(y ~ log(z), transform(d, z = replace(z, 7L, "n/a"))), "\"n/a\"")
  expect_mlabs_error(predict(fit, transform(d, x = chartr(".", ",", x))), "decimal comma")
  expect_mlabs_error(predict(fit, transform(d, day = format(day, "%D"))), "as.Date()")
  expect_mlabs_error(predict(fit, transform(d, x = replace(x, 9L, "x"))), "Row 9", "header")
})

test_that("values that haven declares missing are missing", {
  skip_if_not_installed("haven")
  gaps <- transform(d, g = as.character(g))
  coded <- gaps
  gaps$x[1:5] <- gaps$z[4:9] <- gaps$g[10:12] <- gaps$y[20L] <- NA
  coded$x <- haven::labelled_spss(replace(d$x, 1:5, 99), c(refused = 99), na_values = 99)
  coded$z <- haven::labelled_spss(replace(d$z, 4:9, -(1:6)), na_range = c(-Inf, -1))
  coded$g <- haven::labelled_spss(replace(coded$g, 10:12, "none"), na_values = "none")
  coded$y <- haven::labelled_spss(replace(d$y, 20L, 99), na_values = 99)
  # The rows that lack x are far from the fit.
  suppressWarnings(classes = "mlabs_warning_outliers", {
    for (formula in c(y ~ ., y ~ sqrt(x) + scale(z))) {
      plain <- quick_fit(formula, gaps)
      expect_same_draws(quick_fit(formula, coded), plain)
      expect_identical(predict(plain, coded), predict(plain, gaps))
    }
    expect_same_draws(quick_fit(coded[1:3], coded$y), quick_fit(y ~ ., gaps))
  })
})

test_that("computed columns and those of a matrix get the same diagnosis", {
  day <- as.Date("2023-01-01") + 5 * 1:60
  d$text <- format(day)
  day_first <- transform(d, text = format(day, "%d/%m/%Y"))
  expect_warning(predict(quick_fit(y ~ as.Date(text), d), day_first), "in the year 6")
  fit <- quick_fit(y ~ x + as.Date(text, "%Y-%m-%d"), d)
  expect_warning(predict(fit, day_first), "missing in every row.*`format`")
  d$time <- strptime(day_first$text, "%Y-%m-%d")
  expect_warning(quick_fit(y ~ x + time, d), "`time` is missing in every row.*`format`")
  d$m <- cbind(a = d$x, b = d$z)
  fit <- quick_fit(y ~ m, d)
  d$m[, "b"] <- NA
  expect_warning(quick_fit(y ~ m, d), "`mb` is missing in every row")
  expect_warning(predict(fit, d), "`mb` is missing in every row")
})

test_that("a stray cell is quoted among dates, and where text would be compared as text", {
  d$day <- as.Date("2023-01-01") + 1:60
  stray <- transform(d, day = replace(format(day), 3L, "unknown"), z = replace(z, 3L, "n/a"))
  expect_mlabs_error(predict(quick_fit(y ~ day, d), stray), "`day`", "\"unknown\"")
  expect_warning(quick_fit(y ~ x + I(z > 500), stray), "`z`.*\"n/a\"")
})

test_that("weights and offsets from a misread file get the diagnosis of other columns", {
  lines <- csv_lines(d)
  expect_mlabs_error(mlabs(y ~ x, read_lines(csv_lines(d, ";")), weights = z), "`z`", "sep = ")
  titled <- read_lines(c("Survey of 2020,,,", lines))
  expect_mlabs_error(mlabs(y ~ x, titled, subset = z > 1), "`subset`", "`skip`")
  expect_mlabs_error(predict(quick_fit(y ~ x, d), titled), "`skip`")
  stray <- transform(d, z = replace(z, 7L, "n/a"))
  expect_mlabs_error(mlabs(y ~ x, stray, weights = z), "`weights`", "\"n/a\"")
  expect_mlabs_error(mlabs(y ~ x + offset(z), stray), "`offset`", "\"n/a\"")
  padded <- read_lines(c(lines, ",,,", ",,,"))
  expect_same_draws(
    quick_fit(y ~ x + g, padded, weights = z), quick_fit(y ~ x + g, padded[1:60, ], weights = z)
  )
  padded$x[[61L]] <- 0.5
  expect_mlabs_error(mlabs(y ~ x + g, padded, weights = z), "`weights` holds NA")
})
