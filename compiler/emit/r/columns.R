# Reads the declared columns of a file. A file's reader is given their headers, and gives the cells of every column
# as a list that may have `text`, `number`, `moment` (in seconds) and value `labels`.
read_data <- function(file, missing = NULL, decimal = NULL, unknown_subjects = "stop", columns) {
  guarded({
    headers <- unlist(lapply(columns, function(column) if (!isTRUE(column$rows)) column$header))
    table <- file(headers)
    size <- max(lengths(table[[1]][c("text", "number", "moment")]))
    values <- lapply(columns, function(column) {
      if (isTRUE(column$rows)) return(as.character(seq_len(size)))
      at <- find_header(column$header, names(table))
      if (is.na(at)) stop("there is no column `", column$header, "`")
      # A file's code for missing may well be somebody's id.
      column$missing <- tidy_text(as.character(c(column$missing, if (!isTRUE(column$is_id)) missing)))
      column$decimal <- c(column$decimal, decimal)[1]
      cells <- without_missing(table[[at]], column)
      x <- column$read(cells, column)
      unread <- is.na(x) & !cells$is_missing
      if (any(unread) && !isTRUE(column$may_be_missing))
        stop("`", column$header, "` cannot hold \"", cell_text(cells)[unread][1], "\"")
      if (!is.null(column$listed_values)) x[is_listed(x, column$listed_values(column))] <- NA
      if (is.logical(x) && is.null(column$blank)) replace(x, in_unfilled_form(table, at), NA) else x
    })
    for (name in names(Filter(function(column) length(column$order_by), columns)))
      values[[name]] <- ordered_by(values[[name]], values[[columns[[name]]$order_by]], name)
    is_id <- vapply(columns, function(column) isTRUE(column$is_id), NA)
    if (any(is_id) && anyNA(values[is_id][[1]])) stop("a row has no id")
    structure(new_dataset(size, unlist(values[is_id], use.names = FALSE), values[!is_id]),
              unknown_subjects = unknown_subjects)
  })
}

trimmed <- function(text) trimws(text, whitespace = "[\\h\\v\ufeff]")

find_header <- function(headers, names) {
  exact <- match(headers, trimmed(names))
  ifelse(is.na(exact), match(tolower(trimmed(headers)), tolower(trimmed(names))), exact)
}

# Trimmed, composed, and without the apostrophe that guards against a spreadsheet.
tidy_text <- function(text) {
  untidy <- which(grepl("^[^!-&(-~]|[^!-~]$|[^ -~]", text, perl = TRUE))
  part <- trimmed(text[untidy])
  part <- ifelse(startsWith(part, "'") & looks_like_formula(part), substring(part, 2), part)
  if (any(grepl("\\p{M}", part, perl = TRUE))) {
    if (!requireNamespace("utf8", quietly = TRUE)) not_checked("text with combining accents needs the package utf8")
    part <- getExportedValue("utf8", "utf8_normalize")(part)
  }
  replace(text, untidy, part)
}

is_listed <- function(x, codes) Reduce(`|`, lapply(na.omit(codes), `%eq%`, x), logical(length(x))) %in% TRUE

# The number that a code is, such as 9.0 or 2,5. In 1,234 the comma may be for thousands.
code_value <- function(text, decimal) {
  is_comma <- !identical(decimal, ".") & (identical(decimal, ",") | !grepl("^[+-]?[1-9]\\d{0,2},\\d{3}$", text))
  plain_number(ifelse(is_comma, sub(",", ".", text, fixed = TRUE), text))
}

# Marks the missing cells. The text NA is a value if it is a declared level, or was quoted, or has no such meaning.
without_missing <- function(cells, column) {
  size <- max(lengths(cells[c("text", "number", "moment")]))
  is_missing <- rep(TRUE, size)
  if (!is.null(cells$text)) {
    distinct <- unique(cells$text)
    at <- match(cells$text, distinct)
    text <- tidy_text(sub("^\001", "", distinct))
    is_value <- isTRUE(column$is_words) & (startsWith(distinct, "\001") | isTRUE(cells$has_own_missing)) &
      is.null(column$levels)
    is_word <- (text %in% paste0(".", c("", letters, LETTERS, "_")) | (text %in% c("NA", "NaN") & !is_value)) &
      !text %in% c(column$levels, column$codes)
    is_code <- text %in% column$missing
    if (length(column$missing) && is.null(column$listed_values)) {
      value <- if (isTRUE(column$is_id)) plain_number(text) else code_value(text, column$decimal)
      is_code <- is_code | is_listed(value, plain_number(column$missing))
    }
    cells$is_blank <- (is.na(text) | !nzchar(text))[at]
    cells$text <- replace(text, !nzchar(text) | is_word | is_code, NA)[at]
    is_missing <- is.na(cells$text)
  }
  if (is.null(cells$text)) cells$is_blank <- rep(TRUE, size)
  if (!is.null(cells$is_coded)) cells$is_blank <- cells$is_blank & !cells$is_coded
  for (part in intersect(c("number", "moment"), names(cells))) {
    cells$is_blank <- cells$is_blank & is.na(cells[[part]])
    codes <- if (part == "number") plain_number(column$missing) else moment(as.character(column$missing))
    cells[[part]][cells[[part]] %in% codes] <- NA
    is_missing <- is_missing & is.na(cells[[part]])
  }
  if (length(column$missing) && !is.null(cells$labels) && is.null(column$listed_values)) {
    is_code <- label_of(cells, cell_text(cells)) %in% column$missing
    for (part in intersect(c("text", "number"), names(cells))) cells[[part]][is_code] <- NA
    is_missing <- is_missing | is_code
  }
  c(cells, list(is_missing = is_missing))
}

# Each cell by the first of these readers that suits it.
read_cells <- function(cells, ...) {
  readers <- list(...)[intersect(names(list(...)), names(cells))]
  Reduce(coalesce, Map(function(read, part) for_each_distinct(part, read), readers, cells[names(readers)]))
}

cell_text <- function(cells) {
  read_cells(cells, text = identity, number = shortest,
             moment = function(x) sub("T00:00:00", "", chartr(" ", "T", moment_text(round(x), "datetime"))))
}

id_column <- function(header, ...) {
  list(header = header, ..., is_id = TRUE, is_words = TRUE, read = function(cells, column) cell_text(cells))
}

# A mark is for thousands if it can be nothing else, and then settles the whole column.
read_numbers <- function(text, decimal) {
  text <- gsub("(?<=\\d)[ '\u00a0\u202f\u2009\u2019](?=\\d{3})", "", chartr("\u2212", "-", text), perl = TRUE)
  if (is.null(decimal)) {
    is_comma <- grepl("\\..*[.,]|^[^,]*,(\\d{0,2}|\\d{4,}|\\d*[eE].*)$|^[+-]?(0?|\\d{4,}),", text, perl = TRUE)
    decimal <- if (any(is_comma)) "," else "."
  }
  plain_number(if (decimal == ",") chartr(",", ".", gsub(".", "", text, fixed = TRUE)) else
                 gsub(",", "", text, fixed = TRUE))
}

number_column <- function(header, ...) {
  listed_values <- function(column) plain_number(column$missing)
  list(header = header, ..., listed_values = listed_values, read = function(cells, column) {
    read_cells(cells, number = identity, text = function(text) read_numbers(text, column$decimal),
               moment = cells$as_number)
  })
}

yesno_column <- function(header, ...) {
  list(header = header, ..., read = function(cells, column) {
    text <- cell_text(cells)
    answer <- function(text) {
      declared_level(text, c("No", "Yes"), c("N", "Y", "False", "True", "0", "1"), column$decimal) == "Yes"
    }
    x <- for_each_distinct(text, answer)
    if (!is.null(cells$labels)) x <- coalesce(answer(label_of(cells, text)), x)
    if (is.null(column$blank)) x else replace(x, cells$is_blank, column$blank)
  })
}

label_of <- function(cells, text) {
  codes <- if (is.numeric(cells$labels)) shortest(cells$labels) else cells$labels
  tidy_text(as.character(names(cells$labels)))[match(text, codes)]
}

# A cell matches a level's code or its name: exactly, or as a number, or without regard to case.
declared_level <- function(text, levels, codes, decimal) {
  known <- c(codes, levels)
  place <- coalesce(match(text, known), match(code_value(text, decimal), plain_number(known), incomparables = NA),
                    match(tolower(text), tolower(known)))
  rep_len(levels, length(known))[place]
}

category_column <- function(header, ..., order = "natural") {
  list(header = header, ..., is_words = TRUE, read = function(cells, column) {
    text <- cell_text(cells)
    label <- if (!is.null(cells$labels)) label_of(cells, text)
    if (!is.null(column$levels)) {
      level_of <- function(text) {
        for_each_distinct(text, function(text) declared_level(text, column$levels, column$codes, column$decimal))
      }
      return(factor(if (is.null(label)) level_of(text) else coalesce(level_of(text), level_of(label)),
                    unique(column$levels)))
    }
    x <- found_levels(text, order)
    if (!all(is.na(label))) x <- factor(coalesce(label, text), unique(coalesce(label_of(cells, levels(x)), levels(x))))
    structure(x, found = TRUE)
  })
}

text_column <- function(header, ...) category_column(header, ...)

# A level with no value of the other column comes last.
ordered_by <- function(x, by, name) {
  keys <- tapply(as.numeric(by), x, function(key) key[!is.na(key)][1])
  if (!is.factor(by)) the_run$level_keys <- c(the_run$level_keys, setNames(list(c(keys)[order(keys)]), name))
  structure(factor(x, levels(x)[order(keys)]), found = TRUE)
}

moment_column <- function(type, part, ...) {
  from_text <- function(text, format) {
    if (is.null(format)) moment(text) else
      coalesce(moment(text, format), moment(replace(text, !grepl("^\\d{4}-", text), NA)))
  }
  listed_values <- function(column) part(as.numeric(lapply(column$missing, from_text, column$format)))
  list(..., listed_values = listed_values, read = function(cells, column) {
    from_number <- function(x) {
      written <- if (type == "time") NA_real_ else moment(replace(shortest(x), !(x >= 1e7 & x < 1e8) %in% TRUE, NA))
      coalesce(written, if (is.null(cells$from_number)) NA_real_ else cells$from_number(x, type))
    }
    part(read_cells(cells, moment = identity, number = from_number, text = function(x) from_text(x, column$format)))
  })
}

date_column <- function(header, ...) moment_column("date", date_of, header = header, ...)

datetime_column <- function(header, ...) moment_column("datetime", identity, header = header, ...)

time_column <- function(header, ...) moment_column("time", time_of, header = header, ...)

# It is kept as it was recorded, or in ISO 8601 if it has a format. One without a year is missing.
partial_date_column <- function(header, ...) {
  list(header = header, ..., may_be_missing = TRUE, read = function(cells, column) {
    found_levels(order = "day", for_each_distinct(cell_text(cells), function(text) {
      day <- partial_date(text, column$format)
      for (each in text[is.na(day$year) & grepl("\\d{4}", text)]) stop("`", header, "` cannot hold \"", each, "\"")
      if (!is.null(column$format)) text <- gsub("-NA", "", sprintf("%04d-%02d-%02d", day$year, day$month, day$day))
      replace(text, is.na(day$year), NA)
    }))
  })
}

# REDCap exports 0 for a checkbox even where its form, the columns up to the next FORM_complete, was never filled in.
in_unfilled_form <- function(table, at) {
  is_box <- grepl(".___.", names(table))
  ends <- grep("_complete$", names(table))
  if (!is_box[at] || !any(ends > at)) return(FALSE)
  form <- (max(1, ends[ends < at]) + 1):min(ends[ends > at])
  form <- form[!grepl("^redcap_|_timestamp$", names(table)[form])]
  Reduce(`&`, lapply(form,
                     function(i) trimmed(cell_text(table[[i]])) %in% c("", NA, if (is_box[i] || i %in% ends) "0")))
}
