test_that("the methods agree with glm's", {
  tea <- choices[choices$alternative == "tea", ]
  other <- choices[choices$alternative != "tea", ]
  x <- cbind(tea$price - other$price, (tea$size == "large") - (other$size == "large"), 1)
  peer <- glm(tea$chosen ~ 0 + x, binomial, control = list(epsilon = 1e-14))

  fitted <- fit(study, choices = choices)

  expect_named(coef(fitted), c("utility.price", "utility.size_large", "tea.const"))
  expect_equal(coef(summary(fitted)), coef(summary(peer)), ignore_attr = TRUE, tolerance = 1e-6)
  expect_equal(vcov(fitted), vcov(peer), ignore_attr = TRUE, tolerance = 1e-6)
  for (level in c(0.95, 0.8)) {
    expect_equal(unname(confint(fitted, level = level)), unname(confint.default(peer, level = level)), tolerance = 1e-6)
  }
  expect_identical(dimnames(confint(fitted, "tea.const")), list("tea.const", c("2.5 %", "97.5 %")))
  expect_equal(c(logLik(fitted), AIC(fitted), BIC(fitted), nobs(fitted)), c(logLik(peer), AIC(peer), BIC(peer), 600))
  expect_equal(predict(fitted, choices[1:4, 1:4])$probability[c(1, 3)], unname(fitted(peer)[1:2]), tolerance = 1e-6)
  expect_equal(tidy(fitted, conf.int = TRUE)$conf.low, unname(confint(fitted)[, 1]))
  expect_equal(glance(fitted)$AIC, AIC(peer))
  expect_output(print(fitted), "mle: converged, 600 observations")
  expect_equal(solve(diag(2, 2)), diag(0.5, 2))
})

test_that("a frame gives its file's result", {
  file <- tempfile(fileext = ".csv")
  write.csv(choices, file, row.names = FALSE, fileEncoding = "UTF-8")
  odd <- choices
  odd$price <- I(matrix(odd$price))
  odd$day <- as.Date("2024-01-31")
  odd$time <- as.POSIXct("2024-01-31 09:30", tz = "UTC")
  odd$lists <- as.list(odd$situation)
  odd$nothing <- NA
  odd$no_text <- NA_character_
  wanted <- fit(study, choices = file, set = list(levels = list(size = "small")))$json
  expect_identical(fit(study, choices = odd)$json, wanted)
})

test_that("answers are data frames, also after saving", {
  asked <- c(study, list(questions = list(list(ask = "elasticities", of = "price"))))
  fitted <- fit(asked, choices = choices)
  answer <- ask(fitted, "elasticities", of = "price")
  expect_identical(answer$elasticities[1], fitted$json$answers$elasticities$elasticities$tea$tea)
  expect_identical(answer, answers(fitted)$elasticities)
  expect_named(tables(ask(fitted, "predict")), c("shares", "fit"))

  file <- tempfile()
  saveRDS(fitted, file)
  rm(fitted)
  gc()
  restart()
  expect_identical(ask(readRDS(file), "elasticities", of = "price"), answer)
  expect_match(report(readRDS(file)), "<title>marketloop report</title>", fixed = TRUE)
})

test_that("faults are R's conditions", {
  expect_error(fit(study, choices = within(choices, price[5] <- NA)), "row 5.*is missing", class = "marketloop_input")
  expect_warning(failed <- fit(study, choices = within(choices, price <- 1 - chosen)), class = "marketloop_convergence")
  expect_length(coef(failed), 0)
  expect_error(vcov(failed), "no covariance")
})

test_that("a dead JVM is replaced, and an interrupt keeps a live one", {
  wanted <- coef(fit(study, choices = choices))
  marketloop:::session$process$kill()
  expect_identical(coef(fit(study, choices = choices)), wanted)

  pid <- marketloop:::session$process$get_pid()
  # Not by a signal, which R ignores when it is started in the background.
  interrupt <- function(progress) signalCondition(structure(list(), class = c("interrupt", "condition")))
  ending <- tryCatch(withCallingHandlers(montecarlo("oligopoly", 1e5), message = interrupt), interrupt = class)
  expect_true("interrupt" %in% ending)
  expect_identical(coef(fit(study, choices = choices)), wanted)
  expect_identical(marketloop:::session$process$get_pid(), pid)
})

test_that("predictions line up with their frame, and criteria allow for weights", {
  weighted <- within(choices, weight <- 100 + situation %% 3)
  fitted <- fit(c(study, where = "situation > 1"), choices = weighted)
  turned <- weighted[rev(seq_len(nrow(weighted))), ]
  expect_equal(rev(predict(fitted, turned)$probability), predict(fitted)$probability)
  expect_identical(which(is.na(predict(fitted)$probability)), 1:2)
  expect_identical(c(AIC(fitted), BIC(fitted)), c(glance(fitted)$AIC, glance(fitted)$BIC))
  expect_named(AIC(fitted, fitted), c("df", "AIC"))
  expect_error(fit(study, choices = choices[0, ]), "no rows")
})
