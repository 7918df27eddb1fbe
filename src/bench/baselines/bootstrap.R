# 200 bootstrap fits of the yogurt logit: Rscript bootstrap.R marketloop|logitr YOGURT.csv.
# Prints the price's standard error.
given <- commandArgs(TRUE)
fit <- switch(given[1],
  marketloop = function(rows) {
    study <- list(model = "choice", spec = list(utility = c("price", "feature"), by_alternative = "const"))
    coef(marketloop::fit(study, choices = rows))[["utility.price"]]
  },
  logitr = function(rows) {
    columns <- c("price", "feature", "alternative")
    model <- suppressMessages(logitr::logitr(rows, "chosen", "situation", columns, vcov = TRUE, predict = FALSE))
    coef(model)[["price"]]
  }
)
yogurt <- read.csv(given[2])[-1]
situations <- matrix(seq_len(nrow(yogurt)), 4)
set.seed(1)
draws <- replicate(200, sample(ncol(situations), replace = TRUE), simplify = FALSE)
prices <- sapply(draws, function(drawn) {
  rows <- list2DF(lapply(yogurt, `[`, situations[, drawn]))
  rows$situation <- c(col(situations))
  fit(rows)
})
cat(sd(prices), "\n")
