small <- list(simulation.markets = 8, simulation.ticks = 6, estimators = "static", questions = list())

test_that("a run gives every tick, and replays", {
  heard <- new.env()
  listen <- function(update) {
    heard$ticks <- c(heard$ticks, update$tick)
    heard$last <- update$estimates
  }
  played <- suppressWarnings(run("oligopoly", set = small, name = "a", port = 0, quiet = TRUE, on_update = listen))
  expect_equal(heard$ticks, c(1:6, 6))
  expect_identical(heard$last, played$estimates)
  expect_identical(coef(suppressWarnings(replay("a", port = 0, quiet = TRUE))), coef(played))
})

test_that("a listener can stop an endless run", {
  small$simulation.ticks <- "forever"
  listen <- function(update) update$tick < 3
  played <- suppressWarnings(run("oligopoly", set = small, port = 0, quiet = TRUE, on_update = listen))
  expect_identical(played$json$run$ending, "interrupted")
})

test_that("a stream ends at the fit", {
  rows <- list(choices[1:600, ], list(end_tick = 1), choices[-(1:600), ], list(end_tick = 2))
  sent <- stream(study, rows = rows, set = list(levels = list(size = "small")), port = 0, quiet = TRUE)
  expect_equal(coef(sent), coef(fit(study, choices = choices)), tolerance = 1e-9)
})

test_that("a firm's own prices earn what the same policy does", {
  game <- pricing_game("oligopoly", 2, set = small)
  seen <- game$reset()
  profits <- NULL
  while (!attr(seen, "ended")) {
    seen <- game$step(1.5 * seen$cost)
    profits <- c(profits, seen$last_profit)
  }
  expect_false(identical(game$reset()$cost, game$reset()$cost))
  small$simulation.policies <- list(`2` = list(price = "1.5 * cost"))
  played <- suppressWarnings(run("oligopoly", set = small, port = 0, quiet = TRUE))
  expect_equal(mean(profits), played$json$run$by_firm$`2`$profit, tolerance = 1e-12)
})
