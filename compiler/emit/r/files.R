data_path <- function(name) {
  path <- file.path(the_run$folder, name)
  if (!file.exists(path)) stop("there is no file ", path)
  path
}

# gzfile() reads a file whether or not it is compressed.
file_bytes <- function(name) {
  connection <- gzfile(data_path(name), "rb")
  on.exit(close(connection))
  parts <- list(raw())
  while (length(part <- readBin(connection, raw(), max(file.size(data_path(name)), 1e6)))) parts <- c(parts, list(part))
  if (length(parts) == 2) parts[[2]] else do.call(c, parts)
}

# By the byte order mark or the zero bytes of UTF-16; else UTF-8 if it is valid; else Windows-1252.
decoded <- function(bytes, encoding) {
  start <- paste(bytes[1:2], collapse = "")
  if (is.null(encoding) || encoding == "utf-16") {
    zeros <- which(head(bytes, 200) == 0)
    is_big <- start == "feff" || (start != "fffe" && length(zeros) > 0 && mean(zeros %% 2) > 0.5)
    encoding <- if (is_big) "utf-16be" else if (start == "fffe" || length(zeros)) "utf-16le"
  }
  text <- if (is.null(encoding) || encoding == "utf-8") rawToChar(bytes)
  if (is.null(text) || !validUTF8(text))
    text <- iconv(list(bytes), sub("latin-1", "latin1", c(encoding, "windows-1252")[1]), "UTF-8")
  if (is.na(text)) stop("the file's encoding cannot be read")
  Encoding(text) <- "UTF-8"
  if (startsWith(text, "\ufeff")) substring(text, 2, nchar(text)) else text
}

# The fields of delimited text. A quote within a field is text; a quoted NA is marked by a leading \001.
scan_fields <- function(text, separator, ...) {
  has_quotes <- grepl("\"", text, fixed = TRUE, useBytes = TRUE)
  if (has_quotes) {
    start <- paste0("(?<![^\\Q", separator, "\\E\r\n])")
    text <- gsub(paste0(start, " *\"(?:[^\"]++|\"\")*+\"(*SKIP)(*F)|\""), "\002", text, perl = TRUE, useBytes = TRUE)
    text <- gsub(paste0(start, "\"(NA|NaN|\\.[a-z]?)\"(?!\")"), "\001\\1", text, perl = TRUE, useBytes = TRUE)
  }
  connection <- rawConnection(charToRaw(text))
  on.exit(close(connection))
  fields <- scan(connection, sep = sub("^ $", "", separator), quote = "\"", na.strings = character(), quiet = TRUE,
                 encoding = "UTF-8", ...)
  restore <- function(x) if (has_quotes) for_each_distinct(x, function(x) gsub("\002", "\"", x, fixed = TRUE)) else x
  if (is.list(fields)) lapply(fields, restore) else restore(fields)
}

holds_headers <- function(row, headers) any(nzchar(row)) && !anyNA(find_header(headers, sub("^\001", "", row)))

# The columns below the first row that holds every header, without the rows that are empty.
below_header <- function(columns, headers) {
  row_at <- function(i) vapply(columns, function(cells) c(na.omit(cell_text(lapply(cells, `[`, i))), "")[1], "")
  size <- length(columns[[1]]$text)
  at <- Position(function(i) holds_headers(row_at(i), headers), seq_len(min(size, 1001)))
  if (is.na(at)) return(NULL)
  is_empty <- seq_len(size) > at
  for (cells in columns) {
    for (part in cells) is_empty[is_empty] <- is.na(part[is_empty]) | !grepl("\\S", part[is_empty], perl = TRUE)
  }
  setNames(lapply(columns, lapply, `[`, which(seq_len(size) > at & !is_empty)), tidy_text(sub("^\001", "", row_at(at))))
}

delimited_file <- function(name, encoding = NULL, separator = c(",", "\t", ";", "|")) {
  function(headers) {
    text <- decoded(file_bytes(name), encoding)
    lines <- head(strsplit(substr(text, 1, 1e6), "\r\n|\r|\n", perl = TRUE)[[1]], 1001)
    width_by <- function(line, mark) length(scan_fields(line, mark, what = ""))
    fitting <- function(line) {
      Filter(function(mark) holds_headers(scan_fields(line, mark, what = ""), headers), separator)
    }
    # A header with a line end in it fits no one line.
    header <- Find(function(line) length(fitting(line)) > 0, lines)
    marks <- if (is.null(header)) separator else fitting(header)
    for (mark in marks[order(-vapply(marks, width_by, 0, line = c(header, lines)[1]))]) {
      width <- width_by(if (is.null(header)) paste(head(lines, 20), collapse = "\n") else header, mark)
      fields <- scan_fields(text, mark, what = rep(list(""), width), fill = TRUE, flush = TRUE)
      table <- below_header(lapply(fields, function(text) list(text = text)), headers)
      if (!is.null(table)) return(table)
    }
    stop("no row of ", name, " holds every declared column")
  }
}

gzipped_text_file <- function(name, encoding = NULL, separator = c(",", "\t", ";", "|")) {
  delimited_file(name, encoding, separator)
}

# CDISC Dataset-JSON 1.1: whole, or with a row a line.
dataset_json_file <- function(name) {
  function(headers) {
    bytes <- file_bytes(name)
    text <- decoded(if (bytes[1] == 0x78) memDecompress(bytes, "gzip") else bytes, "utf-8")
    parts <- if (jsonlite::validate(text)) text else grep("\\S", strsplit(text, "\n", fixed = TRUE)[[1]], value = TRUE)
    whole <- jsonlite::parse_json(parts[1])
    rows <- c(whole$rows, lapply(parts[-1], jsonlite::parse_json))
    if (length(rows) != whole$records) stop(name, " lacks some of its rows")
    columns <- lapply(seq_along(whole$columns), function(i) {
      cells <- lapply(rows, `[[`, i)
      list(text = vapply(cells, function(x) if (is.character(x) || is.logical(x)) tolower_flag(x) else NA_character_,
                         ""),
           number = vapply(cells, function(x) if (is.numeric(x)) x else NA_real_, 0), has_own_missing = TRUE)
    })
    setNames(columns, vapply(whole$columns, `[[`, "", "name"))
  }
}

tolower_flag <- function(x) if (is.logical(x)) tolower(x) else x
