# Public data sets that played no part in developing mlabs. They were picked for their mix of kinds
# and sizes before any method ran on them. Tune nothing on them: that would spend them.

datasets <- module("datasets")
peers <- module("peers")$methods
scores <- module("scores")
variants <- module("variants")

# Dropped columns are identifiers, or give the response away. Rows with gaps are kept.
public <- function(...) datasets$from_package(..., gaps = TRUE)

loaders <- list(
  `Drug permeability` = public("modeldata", "permeability_qsar", "permeability"),
  `Journal subscriptions` = public("AER", "Journals", "subs", "title", log),
  `Infant mortality` = public("carData", "UN", "infantMortality"),
  `Glycated haemoglobin` = public("faraway", "diabetes", "glyhb", "id"),
  `Fuel economy` = public("ISLR", "Auto", "mpg", "name"),
  `Teaching ratings` = public("AER", "TeachingRatings", "eval"),
  `Windsor house prices` = public("AER", "HousePrices", "price"),
  `Life expectancy` = public("gapminder", "gapminder", "lifeExp"),
  `Mid-Atlantic wages` = public("ISLR", "Wage", "wage", c("logwage", "region")),
  `Ontario wages` = public("carData", "SLID", "wages"),
  `School test scores` = public("AER", "CollegeDistance", "score"),
  `Developer salaries` = public("modeldata", "stackoverflow", "Salary"),
  `Bike rentals` = public("ISLR2", "Bikeshare", "bikers", c("casual", "registered")),
  `Hotel rates` = public("modeldata", "hotel_rates", "avg_price_per_room", "arrival_date"),
  `Flight delays` = public("nycflights13", "flights", "arr_delay", keep = c(
    "month", "day", "sched_dep_time", "sched_arr_time", "dep_delay", "carrier", "origin", "dest",
    "distance"
  )),
  Stroke = public("modeldata", "ischemic_stroke", "stroke"),
  `Parkinson's speech` = public("modeldata", "pd_speech", "class"),
  `Congress votes` = public("mlbench", "HouseVotes84", "Class"),
  `Swiss labour force` = public("AER", "SwissLabor", "participation"),
  `Orange juice brand` = public("ISLR", "OJ", "Purchase"),
  `Switching wells` = public("carData", "Wells", "switch"),
  `Telephone churn` = public("modeldata", "wa_churn", "churn"),
  `Health insurance` = public("AER", "HealthInsurance", "insurance"),
  `Loan defaults` = public("modeldata", "lending_club", "Class"),
  `Taxi tips` = public("modeldata", "taxi", "tip"),
  `Liver injury` = public("modeldata", "hepatic_injury_qsar", "class", NULL, function(y) {
    factor(y, ordered = FALSE)
  }),
  `Job run times` = public("modeldata", "hpc_data", "class")
)

# Small data is cross-validated. Otherwise a quarter is held out, up to 3,000 rows, and at most
# 20,000 of the rest are fitted.
splits <- function(data) {
  if (nrow(data) < 1500) {
    return(datasets$cross_validation(data))
  }
  data <- data[sample.int(nrow(data)), ]
  held <- seq_len(min(nrow(data) %/% 4, 3000))
  list(list(train = utils::head(data[-held, ], 20000), test = data[held, ]))
}

methods <- c(
  list(mlabs = variants$variant(describe = variants$distribution)),
  peers[c("catboost", "lightgbm", "ranger", "dbarts", "DiceKriging", "kernlab", "glmnet")]
)

suites <- list(unseen = list(
  title = "Unseen public data", methods = methods, describes = names(methods), replicates = 1,
  tasks = lapply(loaders, function(load) function() splits(load())), score = scores$usual
))
