first_visible_sheet <- function(path) {
  connection <- unz(path, "xl/workbook.xml", "rb")
  on.exit(close(connection))
  xml <- rawToChar(readBin(connection, raw(), 1e7))
  sheets <- regmatches(xml, gregexpr("<(\\w+:)?sheet [^>]*>", xml))[[1]]
  c(which(!grepl("state=.(hidden|veryHidden)", sheets)), 1)[1]
}

xlsx_file <- function(name, sheet = NULL) {
  function(headers) {
    path <- data_path(name)
    sheet <- if (is.null(sheet)) first_visible_sheet(path) else find_header(sheet, readxl::excel_sheets(path))
    cells <- readxl::read_xlsx(path, sheet, col_names = FALSE, col_types = "list", trim_ws = FALSE,
                               .name_repair = "minimal")
    table <- below_header(lapply(cells, function(column) {
      part <- function(is_kind, convert, none) {
        vapply(column, function(x) if (is_kind(x) && !is.na(x)) convert(x) else none, none)
      }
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
  for (digits in 15:1) {
    decimal <- ifelse(abs(signif(known, digits) - known) < unit(known, width) * attr(bits, "error"),
                      signif(known, digits), decimal)
  }
  coalesce(decimal[match(x, known)], x)
}

# The columns that haven has read. `epoch` is the file's day 0, and `tick` the unit of its times, in seconds.
haven_cells <- function(data, epoch, tick, day, bits) {
  lapply(data, function(x) {
    if (is.character(x))
      return(list(text = as.character(unclass(x)), labels = attr(x, "labels"), has_own_missing = TRUE))
    from_number <- function(x, type) {
      if (type == "time") x * tick else moment(epoch) + x * if (type == "date") day else tick
    }
    plain <- as.numeric(unclass(x))
    if (inherits(x, "Date")) return(list(moment = plain * 86400, as_number = function(x) (x - moment(epoch)) / day))
    if (inherits(x, "POSIXct")) return(list(moment = plain, as_number = function(x) (x - moment(epoch)) / tick))
    if (inherits(x, "hms")) return(list(moment = plain, as_number = function(x) x / tick))
    list(number = lengthened(plain, bits), labels = attr(x, "labels"), from_number = from_number,
         is_coded = haven::is_tagged_na(plain))
  })
}

# A transport file does not say its encoding, and its fixed widths may cut a letter of UTF-8 in two.
recoded <- function(data, encoding) {
  data[] <- lapply(data, function(x) {
    if (!is.character(x)) return(x)
    whole <- sub("[\\xc2-\\xf4][\\x80-\\xbf]{0,2}$", "", x, perl = TRUE, useBytes = TRUE)
    is_cut <- !validUTF8(x) & validUTF8(whole) & (identical(encoding, "utf-8") |
        any(grepl("[\\x80-\\xff]", whole[validUTF8(whole)], perl = TRUE, useBytes = TRUE)))
    x[is_cut] <- trimws(iconv(whole[is_cut], "UTF-8", "UTF-8"))
    is_foreign <- !validUTF8(x) | !c(encoding, "utf-8")[1] %in% "utf-8"
    replace(x, is_foreign, iconv(x[is_foreign], iconv_name(c(encoding, "windows-1252")[1]), "UTF-8"))
  })
  data
}

# SAS has no leap day in 4000 or 8000, so haven reads later days early.
on_sas_calendar <- function(columns) {
  lapply(columns, function(cells) {
    for (leap_day in if (!is.null(cells$moment)) moment(c("4000-02-29", "8000-02-29")))
      cells$moment <- cells$moment + 86400 * (cells$moment >= leap_day)
    cells
  })
}

xpt_file <- function(name, encoding = NULL) {
  function(headers) {
    data <- recoded(haven::read_xpt(data_path(name), .name_repair = "minimal"), encoding)
    on_sas_calendar(haven_cells(data, "1960-01-01", 1, 86400, structure(c(16, 24, 32, 40), error = 8)))
  }
}

sas7bdat_file <- function(name, encoding = NULL, catalogue = NULL) {
  function(headers) {
    data <- haven::read_sas(data_path(name), if (length(catalogue)) data_path(catalogue),
                            encoding = iconv_name(encoding))
    on_sas_calendar(haven_cells(data, "1960-01-01", 1, 86400, structure(c(13, 21, 29, 37, 45), error = 1)))
  }
}

iconv_name <- function(encoding) if (length(encoding)) sub("latin-1", "latin1", encoding)

dta_file <- function(name, encoding = NULL) {
  function(headers) {
    haven_cells(haven::read_dta(data_path(name), iconv_name(encoding)), "1960-01-01", 0.001, 86400,
                structure(24, error = 0.5))
  }
}

sav_file <- function(name, encoding = NULL) {
  function(headers) haven_cells(haven::read_sav(data_path(name), iconv_name(encoding)), "1582-10-14", 1, 1, NULL)
}
