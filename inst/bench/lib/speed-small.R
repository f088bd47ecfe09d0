# Speed on the paper's designs. Each function gives the rows of one replicate.

measure <- module("measure")
tasks <- module("tasks")
variants <- module("variants")

simulation <- function(task, replicate) tasks$splits("simulation", task, replicate)[[1]]

# One chain's time and error, as means over three seeds: short chains vary much.
single_chain <- function(split, replicate, iter) {
  runs <- do.call(rbind, lapply(50000 + replicate + 1000 * 0:2, function(seed) {
    measure$fit_and_predict("mlabs", split, replicate,
      chains = 1, iter = iter, warmup = iter %/% 2, draws = min(100, iter %/% 50), seed = seed
    )
  }))
  runs[1, c("seconds", "rmse")] <- colMeans(runs[c("seconds", "rmse")])
  runs[1, ]
}

#' Every method at its defaults, and single chains of mlabs from very short to long.
error_against_time <- function(replicate, methods, scale) {
  lengths <- round(250 * sqrt(2)^seq(0, 16 * scale), -1)
  on_task <- function(task, methods) {
    split <- simulation(task, replicate)
    defaults <- lapply(methods, function(name) {
      gc()
      data.frame(task, iter = NA, measure$fit_and_predict(name, split, replicate))
    })
    gc()
    chains <- lapply(lengths, function(iter) {
      data.frame(task, iter = as.integer(iter), single_chain(split, replicate, iter))
    })
    do.call(rbind, c(defaults, chains))
  }
  rbind(
    on_task("friedman1_rsnr5", methods),
    on_task("complex_rsnr5", intersect(methods, c("mlabs", "BASS", "dbarts")))
  )
}

# Each sampler gives its time, its number of moves, and the draws of sigma and of f at the test
# rows as an array of draws by chains by quantities.
mlabs_chains <- function(split) {
  time <- measure$seconds({
    model <- variants$fit(split$train)$model
    f <- rstantools::posterior_epred(model, newdata = split$test)
  })
  sigma <- posterior::extract_variable_matrix(posterior::as_draws_array(model), "sigma")
  list(seconds = time, draws = array(c(sigma, f), c(dim(sigma), 1 + ncol(f))))
}

bass_chains <- function(split) {
  time <- measure$seconds(chains <- replicate(4, {
    model <- BASS::bass(split$train[-1], split$train$y, verbose = FALSE)
    cbind(sqrt(model$s2), stats::predict(model, split$test[-1]))
  }))
  list(seconds = time, draws = aperm(chains, c(1, 3, 2)))
}

#' Effective draws of four default chains: of sigma, and the median over 50 test rows of f.
#' `pooled` counts disagreement between chains against them; `within` sums the chains' own.
effective_draws <- function(replicate, methods, scale) {
  split <- simulation("friedman1_rsnr5", replicate)
  split$test <- split$test[1:50, ]
  samplers <- list(mlabs = mlabs_chains, BASS = bass_chains)
  do.call(rbind, lapply(intersect(names(samplers), methods), function(method) {
    set.seed(50000L + replicate)
    run <- samplers[[method]](split)
    pooled <- apply(run$draws, 3, posterior::ess_bulk)
    within <- colSums(apply(run$draws, 2:3, posterior::ess_bulk))
    data.frame(
      replicate, method,
      seconds = run$seconds,
      sigma_pooled = pooled[[1]], f_pooled = stats::median(pooled[-1]),
      sigma_within = within[[1]], f_within = stats::median(within[-1])
    )
  }))
}

#' The time of one chain, without prediction: 100,000 moves of mlabs, and BASS's default 10,000.
moves <- function(replicate, methods, scale) {
  train <- simulation("friedman1_rsnr5", replicate)$train
  chain <- function(prior) do.call(variants$fit, c(list(train, prior = prior), variants$paper_run))
  row <- function(method, moves, action) {
    set.seed(50000L + replicate)
    data.frame(replicate, method, moves = as.integer(moves), seconds = measure$seconds(action))
  }
  iter <- variants$paper_run$iter
  rbind(
    row("mlabs", iter, chain(mlabs::mlabs_prior())),
    row("mlabs_paper", iter, chain(mlabs::mlabs_prior_paper(0:3, 2, 1))),
    if ("BASS" %in% methods) {
      row("BASS", 1e4, BASS::bass(train[-1], train$y, nmcmc = 1e4, verbose = FALSE))
    }
  )
}
