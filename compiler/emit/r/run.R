# What one run knows: its arguments, its values, its results, and what it could not check.
the_run <- new.env()

# Stops the step at hand, and every step that needs it, without making the run a failure.
not_checked <- function(reason) {
  stop(structure(class = c("not_checked", "error", "condition"), list(message = reason, call = NULL)))
}

wrong_call <- function(...) {
  stop(structure(class = c("wrong_call", "condition"), list(message = paste0(...), call = NULL)))
}

# The value of `code`; or else a gap, which says why there is none and stops whatever uses it.
guarded <- function(code) {
  tryCatch(suppressWarnings(code), error = function(e) {
    is_failure <- !inherits(e, "not_checked")
    if (is_failure) the_run$has_failed <- TRUE
    structure(list(reason = paste0(if (is_failure) "R failed: ", conditionMessage(e))), class = "gap")
  })
}

needed <- function(x) if (inherits(x, "gap")) not_checked(x[["reason"]]) else x

# Keeps all the rows that `code` records, or none of them. Gives NULL if it does not finish.
attempt <- function(key, code) {
  before <- the_run$chunks[[key$output]]
  outcome <- guarded(code)
  if (!inherits(outcome, "gap")) return(invisible(outcome))
  the_run$chunks[[key$output]] <- before
  the_run$tables[[key$output]] <- NULL
  partly_checked(key, outcome$reason)
  invisible()
}

# Says why some or all of the rows under a key are not checked.
partly_checked <- function(key, reason, is_fitted = FALSE) {
  the_run$gaps[[length(the_run$gaps) + 1]] <- list(key = key, reason = reason, is_fitted = is_fitted)
}

# Says that some numbers of the output at hand come from a formula in this script, and not from a package.
by_formula <- function(what) the_run$formulas[[what]] <- union(the_run$formulas[[what]], this_output()$key$output)

begin_trial <- function(conventions, ties, inputs = NULL, decisions = NULL) {
  the_run$datasets <- parent.frame()
  the_run$conventions <- conventions
  the_run$ties <- ties
  for (name in setdiff(names(the_run$set), inputs)) wrong_call("the plan has no input `", name, "`")
  for (name in setdiff(sub("\\[.*", "", names(the_run$decide)), decisions))
    wrong_call("the plan has no decision `", name, "`")
}

conventions <- function() the_run$conventions

read_arguments <- function(words) {
  words <- unlist(lapply(words, function(word) {
    if (grepl("^--(set|decide)=", word)) c(sub("=.*", "", word), sub("^[^=]*=", "", word)) else word
  }))
  is_flag <- words %in% c("--set", "--decide")
  is_value <- c(FALSE, is_flag)[seq_along(words)]
  paths <- words[!is_flag & !is_value]
  # However this call ends, the results of an earlier one must not pass for its own.
  if (length(paths) > 1 && is_results_file(paths[2])) unlink(paths[2], expand = FALSE)
  if (length(paths) != 2 || any(startsWith(paths, "--")) || is_flag[length(words)])
    wrong_call("run it as: Rscript SCRIPT DATA_FOLDER OUT.csv [--set NAME=VALUE]... [--decide NAME=yes:REASON]...")
  if (!dir.exists(paths[1])) wrong_call("there is no folder ", paths[1])
  given <- function(flag, pattern, form) {
    each <- words[which(words == flag & !is_value) + 1]
    for (word in each[!grepl(pattern, each, perl = TRUE)]) wrong_call(flag, " takes ", form, ", not `", word, "`")
    Encoding(each) <- "UTF-8"
    names <- gsub(" *([],[]) *", "\\1", sub(pattern, "\\1", each, perl = TRUE))
    for (name in names[duplicated(names)]) wrong_call("`", name, "` is given twice")
    as.list(setNames(sub(pattern, "\\2", each, perl = TRUE), names))
  }
  the_run$set <- given("--set", "(?s)^(\\w+)=(.+)$", "NAME=VALUE")
  the_run$decide <- given("--decide", "(?si)^(\\w+(?:\\[.*?\\])?)=(yes|no):\\s*\\S.*$",
                          "NAME=yes:REASON or NAME=no:REASON")
  the_run$folder <- paths[1]
  paths[2]
}

is_results_file <- function(path) {
  file_test("-f", path) && file.size(path) > 0 && identical(readLines(path, 1, warn = FALSE), results_header())
}

# A slip such as naming a data file must not cost that file.
require_replaceable <- function(path) {
  if (dir.exists(path) || !dir.exists(dirname(path))) wrong_call("cannot write ", path)
  if (isTRUE(file.size(path) > 0) && !is_results_file(path))
    wrong_call(path, " is there already and is not this script's results, so it is left alone")
}

require_packages <- function(packages) {
  lacking <- packages[!vapply(packages, function(name) nzchar(system.file(package = name)), NA)]
  if (length(lacking))
    wrong_call("this plan needs R packages that are not installed: ", paste(lacking, collapse = ", "))
}

# Text is UTF-8 and is sorted by code point, wherever the script is run.
set_locale <- function() {
  for (name in c("C.UTF-8", "en_US.UTF-8", ".UTF-8"))
    if (!l10n_info()[["UTF-8"]]) suppressWarnings(Sys.setlocale("LC_CTYPE", name))
  Sys.setlocale("LC_COLLATE", "C")
  Sys.setenv(TZ = "UTC")
}

print_coverage <- function(rows) {
  counted <- function(n, noun) paste0(n, " ", noun, if (n != 1) "s")
  with_gaps <- outputs_with_gaps()
  in_part <- intersect(with_gaps, rows$output)
  in_full <- setdiff(rows$output, with_gaps)
  cat("Computed ", counted(nrow(rows), "row"), " of ", counted(length(in_full) + length(in_part), "output"), ".\n",
      sep = "")
  if (length(in_full)) writeLines(strwrap(paste("Checked:", toString(in_full)), 110, exdent = 2))
  cat("Not checked: ", counted(length(with_gaps) - length(in_part), "output"), ", and parts of ", length(in_part),
      " more.\n", sep = "")
  for (name in with_gaps) {
    reasons <- unlist(lapply(the_run$gaps, function(gap) if (gap$key$output == name) gap$reason))
    for (reason in unique(reasons)) {
      parts <- if (name %in% in_part) paste0(" (", counted(sum(reasons == reason), "part"), ")")
      cat("  ", name, parts, ": ", gsub("\\s+", " ", reason), "\n", sep = "")
    }
  }
  own <- Filter(length, lapply(the_run$formulas, intersect, rows$output))
  if (length(own)) cat("From this script's own formulas, not from a package (as is whatever is made from them):\n")
  for (what in names(own)) writeLines(strwrap(paste0(what, ": ", toString(own[[what]])), 110, indent = 2, exdent = 4))
  cat("`sapc diff` compares these rows with a run, and counts those of the run that are not among them.\n")
}

# The exit status: 0; 2 for a wrong call or a missing package; 4 if R failed in any step.
run_plan <- function(plan, packages, arguments) {
  set_locale()
  compiler::enableJIT(0) # most functions run a few times, and compiling them would take longer
  list2env(list(chunks = list(), tables = list(), values = list(), gaps = list(), answers = list(),
                formulas = list(), has_failed = FALSE, slack = 0), the_run)
  tryCatch({
    path <- read_arguments(arguments)
    require_packages(packages)
    require_replaceable(path)
    plan()
    print_coverage(write_results(path))
    if (the_run$has_failed) message("error: R failed in some steps, which are not checked")
    if (the_run$has_failed) 4 else 0
  }, wrong_call = function(e) {
    message("error: ", conditionMessage(e))
    2
  })
}
