# run, replay and stream, whose estimates come tick by tick, and a game in which the user sets a firm's prices.

live_options <- c("set", "name", "home", "port", "pace", "kafka", "kafka_config", "threads", "overwrite")

run <- function(study, ..., on_update = NULL, quiet = FALSE) {
  play(list(do = "run", study = study), list(...), on_update, quiet)
}

replay <- function(name, ..., study = NULL, first_tick = NULL, last_tick = NULL, on_update = NULL, quiet = FALSE) {
  play(
    list(do = "replay", run = name, study = study, first_tick = first_tick, last_tick = last_tick),
    list(...), on_update, quiet
  )
}

stream <- function(study, ..., rows = NULL, topic = NULL, on_update = NULL, quiet = FALSE) {
  play(
    list(do = "stream", study = study, topic = topic, rows = !is.null(rows)),
    list(...), on_update, quiet, source_of(rows)
  )
}

# A function that gives the next data frame or message, and then NULL.
source_of <- function(rows) {
  if (is.null(rows) || is.function(rows)) {
    return(rows)
  }
  items <- if (is.data.frame(rows)) list(rows) else rows
  given <- new.env()
  given$count <- 0
  function() if ((given$count <- given$count + 1) <= length(items)) items[[given$count]]
}

play <- function(fields, arguments, on_update, quiet, source = NULL) {
  is_option <- seq_along(arguments) %in% which(names(arguments) %in% live_options)
  fields <- c(fields, arguments[is_option], list(data = arguments[!is_option], folder = getwd()))
  if (is.null(fields[["home"]]) && nzchar(Sys.getenv("MARKETLOOP_HOME"))) fields$home <- Sys.getenv("MARKETLOOP_HOME")
  request <- new_request(fields)
  opened <- call_jvm(request$message, quiet)
  process <- jvm()
  on.exit(tell(process, list(do = "close", handle = opened$handle)))
  about_run <- function(do, ...) call_jvm(list(do = do, handle = opened$handle, ...), quiet)
  if (!quiet) message("Run ", opened$name, ". Page: ", opened$page)
  listening <- !is.null(on_update)
  while (listening || !is.null(source)) {
    if (!is.null(source)) {
      item <- source()
      if (about_run("send", lines = I(as_lines(item)), end = is.null(item))$ended || is.null(item)) source <- NULL
    }
    if (listening) {
      reply <- about_run("next", wait = is.null(source))
      listening <- !reply$ended
      if (!all_heard(reply$updates, on_update)) {
        about_run("stop")
        break
      }
    }
  }
  reply <- about_run("result")
  if (reply$json$run$ending %in% c("failed", "disk-full")) {
    stop(errorCondition(
      reply$warnings[[length(reply$warnings)]],
      result = new_result(reply), class = "marketloop_error"
    ))
  }
  new_result(warn(reply))
}

# False once the listener has returned FALSE.
all_heard <- function(updates, on_update) {
  for (update in updates) {
    update$estimates <- data_frame(update$estimates)
    rownames(update$estimates) <- update$estimates$parameter
    if (isFALSE(on_update(update))) {
      return(FALSE)
    }
  }
  TRUE
}

as_lines <- function(item) {
  if (!is.data.frame(item)) {
    return(as.character(as_json(if (is.null(item)) list(end_stream = TRUE) else as.list(item))))
  }
  lines <- textConnection(NULL, "w", encoding = "UTF-8")
  on.exit(close(lines))
  jsonlite::stream_out(
    list2DF(lapply(item, cells)), lines,
    verbose = FALSE, digits = I(17), POSIXt = "ISO8601", UTC = TRUE
  )
  textConnectionValue(lines)
}

pricing_game <- function(study, firm, ..., set = NULL, threads = NULL) {
  game <- new.env(parent = emptyenv())
  request <- new_request(list(
    do = "reset", folder = getwd(), study = study, firm = firm, data = list(...), set = set, threads = threads
  ))
  release <- function(game) if (!is.null(game$handle)) tell(game$process, list(do = "close", handle = game$handle))
  reset <- function(seed = NULL) {
    release(game)
    message <- request$message
    if (is.null(seed) && !is.null(game$handle)) seed <- sample.int(.Machine$integer.max, 1)
    if (!is.null(seed)) message$set <- utils::modifyList(as.list(message$set), list(simulation.seed = seed))
    opened <- call_jvm(message, quiet = TRUE)
    list2env(c(opened, process = jvm()), game)
    observation(game, opened$line)
  }
  step <- function(prices) {
    if (is.null(game$handle)) fail("call reset() before step().", "input")
    if (length(prices) == 1) prices <- rep(prices, game$markets)
    posted <- if (length(prices) == game$markets) prices[game$present] else prices
    observation(
      game, call_jvm(list(do = "step", handle = game$handle, prices = I(as.vector(posted))), quiet = TRUE)$line
    )
  }
  list(reset = reset, step = step)
}

# A row for each market. Whatever the firm is not told is NA.
observation <- function(game, line) {
  seen <- jsonlite::parse_json(line)
  game$present <- vapply(seen$markets, `[[`, 0, "market")
  told <- vector("list", game$markets)
  for (market in c(seen$markets, seen$left)) told[[market$market]] <- market
  column <- function(...) vapply(told, function(market) as_number(Reduce(`[[`, list(...), market)), 0)
  frame <- data.frame(
    market = seq_along(told), operates = seq_along(told) %in% game$present, cost = column("cost"),
    base = column("base"), last_sales = column("last", "sales"), last_profit = column("last", "profit")
  )
  frame[is.na(frame$last_profit), c("last_sales", "last_profit")] <- 0
  for (k in seq_along(game$firms)) frame[[paste0("last_price_", game$firms[[k]])]] <- column("last", "prices", k)
  for (name in game$covariates) frame[[name]] <- column("covariates", name)
  structure(frame, tick = seen$tick, ended = !is.null(game$ticks) && seen$tick > game$ticks)
}
