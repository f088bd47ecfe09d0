# Predicts Boston house prices, with every fifth row held out, beside a linear model.

library(mlabs)

boston <- MASS::Boston
held_out <- seq_len(nrow(boston)) %% 5L == 0L
train <- boston[!held_out, ]
test <- boston[held_out, ]

seconds <- system.time(fit <- mlabs(medv ~ ., train, seed = 1))[["elapsed"]]
print(fit)

rmse <- function(model) sqrt(mean((predict(model, test) - test$medv)^2))
cat(sprintf("\nRMSE on %d held-out rows of MASS::Boston\n", nrow(test)))
cat(sprintf("  mlabs  %.2f  (fitted in %.1f s)\n", rmse(fit), seconds))
cat(sprintf("  lm     %.2f\n", rmse(lm(medv ~ ., train))))
