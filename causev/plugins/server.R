# Serves R functions to causev over a loopback socket, so that nothing they print can get in the way.
# A message is its length in bytes, then named values. r_process.py has the other end.
local({
  link <- socketConnection("127.0.0.1", as.integer(Sys.getenv("CAUSEV_PORT")),
                           blocking = TRUE, open = "r+b", timeout = 2000000)
  files <- list()

  integers <- function(from, n = 1L) readBin(from, "integer", n, size = 4L)
  text <- function(from) {
    value <- rawToChar(readBin(from, "raw", integers(from)))
    Encoding(value) <- "UTF-8"
    value
  }

  receive <- function() {
    size <- integers(link)
    if (!length(size)) quit(save = "no")
    from <- rawConnection(readBin(link, "raw", size))
    on.exit(close(from))
    values <- list()
    for (i in seq_len(integers(from))) {
      name <- text(from)
      head <- integers(from, 3L)
      numbers <- function() readBin(from, "double", head[2L])
      values[name] <- list(switch(head[1L],
        numbers(),
        matrix(numbers(), ncol = head[3L]),
        as.logical(numbers()),
        text(from),
        NULL,
        .POSIXct(numbers(), "UTC")
      ))
    }
    values
  }

  send <- function(status, numbers = double(), words = "") {
    bytes <- charToRaw(enc2utf8(paste(words, collapse = "\n")))
    head <- c(status, length(bytes), length(numbers))
    writeBin(c(writeBin(head, raw()), writeBin(numbers, raw()), bytes), link)
  }

  # Each file, with those that it sources, has an environment of its own.
  find <- function(file, name) {
    if (is.null(files[[file]])) {
      home <- new.env(parent = globalenv())
      home$source <- function(file, local = FALSE, ...) {
        beside <- file.path(home$.folder, file)
        where <- if (isTRUE(local)) parent.frame() else if (is.environment(local)) local else home
        base::source(if (file.exists(beside)) beside else file, local = where, ...)
      }
      home$.folder <- dirname(file)
      lines <- sub("^\ufeff", "", readLines(file, encoding = "UTF-8", warn = FALSE))
      eval(parse(text = lines, encoding = "UTF-8"), home)
      files[[file]] <<- home
    }
    get0(name, files[[file]], mode = "function", inherits = FALSE)
  }

  describe <- function(request) {
    method <- find(request$.file, request$.name)
    if (is.null(method)) {
      home <- files[[request$.file]]
      return(send(3L, words = setdiff(as.character(utils::lsf.str(home)), "source")))
    }
    arguments <- formals(method)
    required <- vapply(arguments, function(value) identical(value, quote(expr = )), NA)
    packages <- sort(union(loadedNamespaces(), strsplit(request$.packages, " ")[[1L]]))
    version <- function(name) tryCatch(format(utils::packageVersion(name)), error = function(e) "")
    versions <- paste(packages, vapply(packages, version, ""), collapse = " ")
    send(0L, words = c(versions, paste(names(arguments), as.integer(required))))
  }

  # A table is a matrix, and `$` gives the rest that is known of it.
  registerS3method("$", "causev_table", function(x, name) {
    if (name == "values") matrix(as.double(x), nrow(x)) else attr(x, name, exact = TRUE)
  })

  weigh <- function(method, request, named) {
    table <- structure(request$.table, class = c("causev_table", "matrix", "array"),
                       threshold = request$.threshold, flow = request$.flow, step_days = request$.step)
    value <- do.call(method, c(alist(table), named), envir = list2env(list(table = table)))
    if (is.data.frame(value)) value <- as.matrix(value)
    if (!(is.numeric(value) || is.logical(value)) || !identical(dim(value), rep(ncol(table), 2L))) {
      stop("the function must return a square matrix with a row for each station")
    }
    send(0L, as.double(t(value)))
  }

  score <- function(request) {
    method <- find(request$.file, request$.name)
    if (is.null(request$.seed)) return(send(0L))
    set.seed(request$.seed)
    named <- request[!startsWith(names(request), ".")]
    if (!is.null(request$.table)) return(weigh(method, request, named))
    # The variables go in by name, so that substitute() and error messages do not spell them out.
    value <- do.call(method, c(alist(x, y), named), envir = list2env(list(x = request$.x, y = request$.y)))
    if (!is.numeric(value) || length(value) != 1L) {
      stop("the function returned ", substr(deparse(value)[1L], 1L, 60L), ", not one number")
    }
    send(0L, as.double(value))
  }

  send(0L, words = Sys.getenv("CAUSEV_TOKEN"))
  repeat {
    request <- receive()
    tryCatch(
      suppressWarnings(if (is.null(request$.packages)) score(request) else describe(request)),
      causev_skip = function(condition) send(2L, words = conditionMessage(condition)),
      error = function(condition) send(1L, words = conditionMessage(condition))
    )
  }
})
