# The one JVM, and the protocol of docs/protocol.md.

protocol <- 1L
stop_seconds <- 5
session <- new.env(parent = emptyenv())

# MARKETLOOP_COMMAND, or else this package's own copy.
launcher <- function() {
  named <- Sys.getenv("MARKETLOOP_COMMAND")
  script <- file.path(system.file(package = "marketloop"), "runtime", "marketloop")
  if (nzchar(named)) named else if (.Platform$OS.type == "windows") paste0(script, ".cmd") else c("sh", script)
}

# A folder for tables, which the JVM deletes if R is killed. A forked child has its own, and its own JVM.
scratch <- function() {
  if (!identical(session$owner, Sys.getpid())) {
    session$inherited <- c(session$inherited, session$process)
    session$process <- NULL
    session$owner <- Sys.getpid()
    session$scratch <- tempfile(paste0("marketloop-session", Sys.getpid(), "-"), tempdir(check = TRUE))
  }
  dir.create(session$scratch, showWarnings = FALSE, recursive = TRUE, mode = "0700")
  session$scratch
}

jvm <- function() {
  folder <- scratch()
  if (is.null(session$process) || !session$process$is_alive()) {
    command <- launcher()
    session$last_words <- character()
    session$count <- 0L
    session$process <- processx::process$new(
      command[1], c(command[-1], "session", "--scratch", folder),
      stdin = "|", stdout = "|", stderr = "|", encoding = "UTF-8", env = c("current", MARKETLOOP_USER_CACHE = "1")
    )
  }
  session$process
}

restart <- function() {
  scratch()
  process <- session$process
  session$process <- NULL
  if (!is.null(process) && process$is_alive()) {
    tell(process, list(do = "quit"))
    process$wait(25000)
    process$kill()
  }
  invisible()
}

.onUnload <- function(libpath) restart()

fail <- function(message, kind = "failure") {
  stop(errorCondition(message, class = c(paste0("marketloop_", kind), "marketloop_error")))
}

as_json <- function(value) {
  jsonlite::toJSON(value, auto_unbox = TRUE, digits = I(17), null = "null", na = "null")
}

# Sends a request whole, even if the user interrupts.
tell <- function(process, request) {
  left <- charToRaw(enc2utf8(paste0(as_json(request), "\n")))
  suspendInterrupts(while (length(left) && process$is_alive()) {
    left <- tryCatch(process$write_input(left), error = function(broken) raw())
    if (length(left)) Sys.sleep(0.001)
  })
}

# The messages that come within a moment.
receive <- function(process) {
  process$poll_io(200)
  suspendInterrupts({
    errors <- process$read_error_lines()
    lines <- process$read_output_lines()
  })
  if (length(errors)) message(paste(errors, collapse = "\n"))
  # Java itself says on standard output why it cannot start.
  whole <- startsWith(lines, "{") & endsWith(lines, "}")
  session$last_words <- utils::tail(c(session$last_words, errors, lines[!whole]), 20)
  if (!length(lines) && !process$is_incomplete_output()) {
    process$wait(1000)
    said <- paste(c(session$last_words, process$read_error_lines()), collapse = "\n")
    fail(sprintf(
      "marketloop's JVM ended with code %s, and the next call starts another. %s", process$get_exit_status(), said
    ))
  }
  lapply(lines[whole], jsonlite::parse_json)
}

is_end <- function(event, id) identical(event$id, id) && any(c("reply", "error") %in% names(event))

call_jvm <- function(request, quiet = FALSE) {
  process <- jvm()
  request$id <- as.character(session$count <- session$count + 1L)
  progress <- new_progress(quiet)
  waiting <- TRUE
  on.exit({
    progress$clear()
    if (waiting) cancel(process, request$id)
  })
  tell(process, request)
  repeat {
    for (event in receive(process)) {
      if (!is.null(event$protocol) && event$protocol != protocol) {
        process$kill()
        fail(sprintf("marketloop speaks protocol %d, and this package %d.", event$protocol, protocol))
      } else if (is_end(event, request$id)) {
        waiting <- FALSE
        return(if (is.null(event$error)) event$reply else fail(event$message, event$error))
      } else if (identical(event$id, request$id)) {
        if (is.null(event$note)) progress$show(event$progress) else progress$note(event$note)
      }
    }
  }
}

# Work that does not stop soon, or by a second interrupt, ends with its JVM.
cancel <- function(process, id) {
  stopped <- FALSE
  on.exit(if (!stopped) process$kill())
  tell(process, list(do = "cancel", id = id))
  deadline <- Sys.time() + stop_seconds
  while (!stopped && process$is_alive() && Sys.time() < deadline) {
    for (event in Filter(function(event) is_end(event, id), receive(process))) {
      stopped <- TRUE
      if (!is.null(event$reply$handle)) tell(process, list(do = "close", handle = event$reply$handle))
    }
  }
}

# One line: drawn over in a console, and said now and then elsewhere.
new_progress <- function(quiet) {
  drawn <- new.env()
  drawn$width <- 0
  drawn$due <- 0
  clear <- function() {
    if (drawn$width > 0) message("\r", strrep(" ", drawn$width), "\r", appendLF = FALSE)
    drawn$width <- 0
  }
  show <- function(text) {
    if (!quiet && interactive()) {
      text <- strtrim(text, getOption("width") - 1)
      message("\r", formatC(text, width = -drawn$width), appendLF = FALSE)
      drawn$width <- nchar(text)
    } else if (!quiet && Sys.time() >= drawn$due) {
      drawn$due <- Sys.time() + 5
      message(text)
    }
  }
  note <- function(text) {
    clear()
    if (!quiet) message("note: ", text)
  }
  list(clear = clear, show = show, note = note)
}
