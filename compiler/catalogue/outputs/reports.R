# A listing's only result is the number of its rows, on which its order and its layout have no bearing.
output_listing <- function(data = NULL, columns = NULL, distinct = FALSE, order = NULL, descending = NULL, dates = NULL,
                           joined = NULL, repeat_to = NULL) {
  output <- this_output()
  if (!is.null(output$when)) not_checked("the script does not honour a listing's `when:` that uses `this.`")
  for (population in if (length(output$population)) output$population else list(NULL)) {
    key <- c(output$key, list(population = population))
    rows <- output$rows
    if (length(population) && !is.null(rows$.id)) rows <- rows[rows[[population]] %in% TRUE, , drop = FALSE]
    if (length(output$where)) {
      record_left_out(key, "where_missing", sum(is.na(rows[[output$where]])))
      rows <- rows[rows[[output$where]] %in% TRUE, , drop = FALSE]
    }
    shown <- lapply(rows[c(output$by, columns)], function(x) if (is.double(x)) signif(x, 12) else x)
    record(key, rows = if (distinct) length(unique(combination_of(shown, nrow(rows)))) else nrow(rows))
  }
  partly_checked(output$key, "its rows are counted, and its cells are not compared")
}
