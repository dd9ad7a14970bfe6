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
  if (is.null(text) || !validUTF8(text)) text <- iconv(list(bytes), sub("latin-1", "latin1", c(encoding, "windows-1252")[1]), "UTF-8")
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
  fields <- scan(connection, sep = sub("^ $", "", separator), quote = "\"", na.strings = character(), quiet = TRUE, encoding = "UTF-8", ...)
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
  for (cells in columns) for (part in cells) is_empty[is_empty] <- is.na(part[is_empty]) | !grepl("\\S", part[is_empty], perl = TRUE)
  setNames(lapply(columns, lapply, `[`, which(seq_len(size) > at & !is_empty)), tidy_text(sub("^\001", "", row_at(at))))
}

delimited_file <- function(name, encoding = NULL, separator = c(",", "\t", ";", "|")) {
  function(headers) {
    text <- decoded(file_bytes(name), encoding)
    lines <- head(strsplit(substr(text, 1, 1e6), "\r\n|\r|\n", perl = TRUE)[[1]], 1001)
    width_by <- function(line, mark) length(scan_fields(line, mark, what = ""))
    fitting <- function(line) Filter(function(mark) holds_headers(scan_fields(line, mark, what = ""), headers), separator)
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

gzipped_text_file <- function(name, encoding = NULL, separator = c(",", "\t", ";", "|")) delimited_file(name, encoding, separator)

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
      list(text = vapply(cells, function(x) if (is.character(x) || is.logical(x)) tolower_flag(x) else NA_character_, ""),
           number = vapply(cells, function(x) if (is.numeric(x)) x else NA_real_, 0), has_own_missing = TRUE)
    })
    setNames(columns, vapply(whole$columns, `[[`, "", "name"))
  }
}

tolower_flag <- function(x) if (is.logical(x)) tolower(x) else x

first_visible_sheet <- function(path) {
  connection <- unz(path, "xl/workbook.xml")
  on.exit(close(connection))
  xml <- paste(readLines(connection, warn = FALSE), collapse = "")
  sheets <- regmatches(xml, gregexpr("<(\\w+:)?sheet [^>]*>", xml))[[1]]
  c(which(!grepl("state=.(hidden|veryHidden)", sheets)), 1)[1]
}

xlsx_file <- function(name, sheet = NULL) {
  function(headers) {
    path <- data_path(name)
    sheet <- if (is.null(sheet)) first_visible_sheet(path) else find_header(sheet, readxl::excel_sheets(path))
    cells <- readxl::read_xlsx(path, sheet, col_names = FALSE, col_types = "list", trim_ws = FALSE, .name_repair = "minimal")
    table <- below_header(lapply(cells, function(column) {
      part <- function(is_kind, convert, none) vapply(column, function(x) if (is_kind(x) && !is.na(x)) convert(x) else none, none)
      moment <- part(function(x) inherits(x, "POSIXct"), as.numeric, NA_real_)
      list(text = part(function(x) is.character(x) || is.logical(x), tolower_flag, NA_character_),
           number = part(is.numeric, identity, NA_real_),
           moment = if (all(abs(moment - round(moment)) < 0.05, na.rm = TRUE)) round(moment) else moment)
    }), headers)
    if (is.null(table)) stop("no row of ", name, " holds every declared column")
    # A sheet counts days from 1900, which it takes for a leap year.
    lapply(table, c, as_number = function(x) x / 86400 + 25568 + (x >= -2203891200),
           from_number = function(x, type) round((x - if (type == "time") 0 else 25569) * 86400))
  }
}

# A number stored in `bits` binary digits is the shortest decimal that gives it back. haven does not say how
# a column was stored, so one is taken to be short if every value fits, and each is then a short decimal.
lengthened <- function(x, bits) {
  known <- unique(x[is.finite(x) & x != round(x)])
  unit <- function(x, bits) 2^(floor(log2(abs(x))) + 1 - bits)
  width <- Find(function(bits) all(known %% unit(known, bits) == 0), bits)
  if (!length(known) || is.null(width) || all(signif(known, 6) == known)) return(x)
  decimal <- known
  for (digits in 15:1) decimal <- ifelse(abs(signif(known, digits) - known) < unit(known, width) * attr(bits, "error"), signif(known, digits), decimal)
  coalesce(decimal[match(x, known)], x)
}

# The columns that haven has read. `epoch` is the file's day 0, and `tick` the unit of its times, in seconds.
haven_cells <- function(data, epoch, tick, day, bits) {
  lapply(data, function(x) {
    if (is.character(x)) return(list(text = as.character(unclass(x)), labels = attr(x, "labels"), has_own_missing = TRUE))
    from_number <- function(x, type) if (type == "time") x * tick else moment(epoch) + x * if (type == "date") day else tick
    plain <- as.numeric(unclass(x))
    if (inherits(x, "Date")) return(list(moment = plain * 86400, as_number = function(x) (x - moment(epoch)) / day))
    if (inherits(x, "POSIXct")) return(list(moment = plain, as_number = function(x) (x - moment(epoch)) / tick))
    if (inherits(x, "hms")) return(list(moment = plain, as_number = function(x) x / tick))
    list(number = lengthened(plain, bits), labels = attr(x, "labels"), from_number = from_number)
  })
}

# haven takes the text of an older file to be UTF-8 already.
recoded <- function(data, encoding) {
  data[] <- lapply(data, function(x) {
    is_foreign <- is.character(x) && (!all(validUTF8(x)) || !c(encoding, "utf-8")[1] %in% "utf-8")
    if (is_foreign) iconv(x, sub("latin-1", "latin1", c(encoding, "windows-1252")[1]), "UTF-8") else x
  })
  data
}

xpt_file <- function(name, encoding = NULL) {
  function(headers) {
    data <- recoded(haven::read_xpt(data_path(name), .name_repair = "minimal"), encoding)
    haven_cells(data, "1960-01-01", 1, 86400, structure(c(16, 24, 32, 40), error = 8))
  }
}

sas7bdat_file <- function(name, encoding = NULL, catalogue = NULL) {
  function(headers) {
    data <- haven::read_sas(data_path(name), if (length(catalogue)) data_path(catalogue), encoding = iconv_name(encoding))
    haven_cells(data, "1960-01-01", 1, 86400, structure(c(13, 21, 29, 37, 45), error = 1))
  }
}

iconv_name <- function(encoding) if (length(encoding)) sub("latin-1", "latin1", encoding)

dta_file <- function(name, encoding = NULL) {
  function(headers) {
    haven_cells(haven::read_dta(data_path(name), iconv_name(encoding)), "1960-01-01", 0.001, 86400, structure(24, error = 0.5))
  }
}

sav_file <- function(name, encoding = NULL) {
  function(headers) haven_cells(haven::read_sav(data_path(name), iconv_name(encoding)), "1582-10-14", 1, 1, NULL)
}
