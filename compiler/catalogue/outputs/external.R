source_read <- function(file) file

# Reads another program's rows, so that what rests on them can be checked. They are not written as results.
output_external <- function(source, effect = NULL, ratio = FALSE, confidence = 0.95) {
  name <- this_output()$key$output
  table <- delimited_file(source)("stat")
  cell <- function(header) {
    text <- table[[c(find_header(header, names(table)))]]$text
    if (is.null(text)) rep("", length(table[[1]]$text)) else
      sub("^\001", "", replace(tidy_text(text), text == "NA", ""))
  }
  cells <- lapply(setNames(nm = c(key_columns(), "value")), cell)
  numbers <- suppressWarnings(as.numeric(chartr(",", ".", cells$value)))
  the_run$externals <- c(the_run$externals, name)
  for (i in which(cells$value != "absent")) {
    key <- c(list(output = name), lapply(cells[c("population", "endpoint", "model", "by")], `[`, i))
    do.call(record, c(list(key, group = cells$group[i], level = cells$level[i], hidden = TRUE),
                      setNames(list(numbers[i]), cells$stat[i])))
  }
  partly_checked(list(output = name), "another program computed it; the script only reads it, for what rests on it")
}
