# Data frames on their way to the JVM as Parquet files, and back from its tables.

# No term has more coefficients, so the order of later labels cannot matter.
most_levels <- 10000

# A request's fields as JSON can hold them, with a file for each data frame. The files last as long as the request.
new_request <- function(fields) {
  # Java starts while the frames are written.
  jvm()
  request <- new.env(parent = emptyenv())
  request$owner <- Sys.getpid()
  reg.finalizer(request, delete_files)
  fields <- plain(Filter(length, fields), "", request)
  request$message <- c(fields, list(categories = as.list(request$categories), headers = as.list(request$headers)))
  request
}

delete_files <- function(request) {
  if (request$owner == Sys.getpid() && length(request$files)) {
    unlink(c(request$files, file.path(dirname(request$files), paste0(".", basename(request$files), ".marketloop"))))
  }
}

new_file <- function(request) {
  file <- tempfile("table", scratch(), ".parquet")
  request$files <- c(request$files, file)
  file
}

plain <- function(value, name, request) {
  if (is.data.frame(value)) {
    return(list(file = write_frame(value, request), label = sprintf("data frame '%s'", name)))
  }
  if (is.matrix(value)) value <- asplit(unname(value), 1)
  if (inherits(value, c("factor", "Date", "POSIXt"))) value <- stats::setNames(as.character(value), names(value))
  if (is.list(value) || !is.null(names(value))) {
    below <- if (is.null(names(value))) rep(name, length(value)) else names(value)
    return(stats::setNames(Map(plain, unname(as.list(value)), below, list(request)), names(value)))
  }
  if (is.numeric(value) && any(is.infinite(value))) as.character(value) else as.vector(value)
}

write_frame <- function(frame, request) {
  flat <- function(column) is.atomic(column) && NCOL(column) == 1 || inherits(column, "POSIXlt")
  columns <- lapply(Filter(flat, as.list(frame)), cells)
  request$headers <- c(request$headers, names(frame))
  for (name in names(Filter(is.factor, columns))) {
    labels <- utils::head(levels(columns[[name]]), most_levels)
    absent <- labels[tabulate(columns[[name]], length(labels)) == 0]
    request$categories <- c(request$categories, list(list(column = name, labels = I(labels), absent = I(absent))))
  }
  # nanoparquet cannot write a table of no rows.
  if (!nrow(frame)) fail("a data frame has no rows. Add some, or leave it out.", "input")
  file <- new_file(request)
  options <- nanoparquet::parquet_options(write_arrow_metadata = FALSE, write_minmax_values = FALSE)
  encoding <- ifelse(vapply(columns, inherits, NA, c("character", "factor")), "RLE_DICTIONARY", "PLAIN")
  nanoparquet::write_parquet(
    list2DF(columns, nrow(frame)), file,
    compression = "uncompressed",
    encoding = unname(encoding), options = options
  )
  file
}

# A column without the classes that Parquet lacks, such as haven's labels and scale()'s matrix.
cells <- function(column) {
  if (is.factor(column)) {
    if (anyNA(levels(column))) column <- factor(column)
    structure(as.integer(column), levels = enc2utf8(levels(column)), class = "factor")
  } else if (inherits(column, "POSIXt")) {
    as.POSIXct(column)
  } else if (inherits(column, "Date")) {
    .Date(as.integer(floor(unclass(column))))
  } else if (inherits(column, "difftime")) {
    as.double(column, units = "secs")
  } else if (inherits(column, "haven_labelled")) {
    # SPSS's own missing values are numbers underneath.
    cells(replace(as.vector(unclass(column)), is.na(column), NA))
  } else if (mode(column) %in% c("character", "complex", "raw") || inherits(column, c("integer64", "yearqtr"))) {
    enc2utf8(as.character(column))
  } else {
    as.vector(unclass(column))
  }
}

# One of the JVM's tables. Its keys are the first columns.
data_frame <- function(table) {
  frame <- list2DF(lapply(table$columns, function(column) {
    if (column$type == "other") simplify(column$values) else vapply(column$values, as_number, 0)
  }))
  if (length(table$units)) structure(frame, title = table$title, units = unlist(table$units)) else frame
}

as_number <- function(value) if (is.null(value)) NA_real_ else as.double(value)

# A list of single values as a vector, at any depth.
simplify <- function(value) {
  if (!is.list(value) || !length(value)) {
    return(if (is.null(value)) NA else value)
  }
  items <- lapply(value, simplify)
  flat <- !any(vapply(value, is.list, NA))
  kinds <- unique(vapply(Filter(Negate(is.null), value), mode, ""))
  if (flat && length(kinds) <= 1) unlist(items) else items
}
