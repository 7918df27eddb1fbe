# fit, solve and montecarlo, and what they give.

# Base R's own generic, so that attaching this package masks nothing.
solve <- base::solve

fit.list <- function(object, ..., set = NULL, threads = NULL, overwrite = FALSE, quiet = FALSE) {
  batch(list(do = "fit", study = object, data = list(...), set = set, threads = threads, overwrite = overwrite), quiet)
}

fit.character <- fit.list

solve.list <- function(a, b, ..., set = NULL, threads = NULL, overwrite = FALSE, quiet = FALSE) {
  data <- c(if (!missing(b)) list(b), list(...))
  batch(list(do = "solve", study = a, data = data, set = set, threads = threads, overwrite = overwrite), quiet)
}

solve.character <- solve.list

montecarlo <- function(study, replications = 100, ..., sweep = NULL, set = NULL, threads = NULL, quiet = FALSE) {
  request <- new_request(list(
    do = "montecarlo", folder = getwd(), study = study, replications = replications, data = list(...),
    sweep = sweep, set = set, threads = threads
  ))
  reply <- warn(call_jvm(request$message, quiet))
  structure(
    list(table = data_frame(reply$table), json = reply$json, reply = reply),
    class = c("marketloop_montecarlo", "marketloop_reported")
  )
}

batch <- function(fields, quiet) {
  held <- new.env(parent = emptyenv())
  held$fields <- c(fields, folder = getwd())
  new_result(warn(make(held, quiet)), held)
}

make <- function(held, quiet) {
  request <- new_request(held$fields)
  reply <- call_jvm(request$message, quiet)
  held$request <- request
  held$handle <- reply$handle
  reply
}

# A request about a result. A JVM that does not hold it makes it again first, to the same bits.
about <- function(result, message, quiet = FALSE) {
  held <- result$held
  if (is.null(held)) {
    fail("a run's rows are in its log, and not here. Use replay(NAME, set = list(questions = list(...))).", "input")
  }
  message <- c(message, Filter(length, held$fields[c("threads", "overwrite")]))
  tryCatch(call_jvm(c(message, handle = held$handle), quiet), marketloop_lost = function(lost) {
    essence <- function(reply) list(reply$digest, reply$json$estimates, reply$answers)
    if (!identical(essence(make(held, quiet)), essence(result$reply))) {
      held$handle <- "changed"
      fail("the study, its files or marketloop have changed since this fit. Fit it again.")
    }
    call_jvm(c(message, handle = held$handle), quiet)
  })
}

warn <- function(reply) {
  fits <- reply$json$estimates
  failed <- sprintf("%s is %s:", names(fits), vapply(fits, `[[`, "", "status"))
  for (text in reply$warnings) {
    kind <- c(if (any(startsWith(text, failed))) "marketloop_convergence", "marketloop_warning")
    warning(warningCondition(text, class = kind))
  }
  reply
}

new_result <- function(reply, held = NULL, name = NULL) {
  chosen <- if (is.null(name)) names(reply$estimators)[1] else name
  result <- list(
    estimators = as.character(names(reply$estimators)),
    json = reply$json, reply = reply, held = held, chosen = name
  )
  if (length(reply$estimators)) {
    own <- reply$estimators[[chosen]]
    found <- reply$json$estimates[[chosen]]
    estimates <- data_frame(own$estimates)
    rownames(estimates) <- estimates$parameter
    totals <- Filter(
      length,
      list(observations = found$observations, objective = found$objective, log_likelihood = own$log_likelihood)
    )
    result <- c(result, list(
      estimator = chosen, status = found$status, estimates = estimates,
      covariance = do.call(rbind, lapply(found$covariance, vapply, as_number, 0)),
      statistics = c(totals, lapply(found$statistics, simplify))
    ))
  }
  structure(result, class = c("marketloop_result", "marketloop_reported"))
}

estimator <- function(result, name) {
  new_result(result$reply, result$held, match.arg(name, result$estimators))
}

new_answer <- function(reply, name) {
  all <- lapply(reply$answers[[name]], data_frame)
  structure(
    if (length(all)) all[[1]] else data.frame(),
    tables = all, notes = unlist(reply$json$notes[[name]]), json = reply$json$answers[[name]],
    class = c("marketloop_answer", "data.frame")
  )
}

answers <- function(result) {
  sapply(as.character(names(result$reply$answers)), new_answer, reply = result$reply, simplify = FALSE)
}

tables <- function(answer) attr(answer, "tables")

# The first two have dots, so that R cannot take a question's key for the start of their names.
ask <- function(.result, .question, ..., quiet = FALSE) {
  keys <- c(if (is.character(.question)) list(ask = .question) else .question, list(...))
  if (is.null(keys[["estimator"]])) keys$estimator <- .result$chosen
  request <- new_request(list(do = "ask", folder = getwd(), question = keys))
  reply <- warn(about(.result, request$message, quiet))
  delete_files(request)
  new_answer(reply, names(reply$answers)[1])
}

rows <- function(result, question, keys) {
  request <- new_request(list())
  on.exit(delete_files(request))
  file <- new_file(request)
  ask(result, c(list(ask = question, to = file, intervals = FALSE), keys))
  as.data.frame(nanoparquet::read_parquet(file))
}

individuals <- function(result, ...) rows(result, "individuals", list(...))

report <- function(result, file = NULL) {
  page <- if (is.null(result$held)) result$reply$report else about(result, list(do = "report"))$report
  if (!is.null(file)) writeBin(charToRaw(enc2utf8(page)), file)
  invisible(page)
}
