stage <- function(kind, label, condition, reason, log) {
  list(kind = kind, label = label, condition = condition, reason = reason, log = log)
}

stages_step <- function(label, condition = NULL, reason = NULL, log = NULL, left = NULL) {
  stage("step", label, condition, reason, log)
}

stages_randomised <- function(label, condition = NULL, reason = NULL, log = NULL, left = NULL) {
  stage("randomised", label, condition, reason, log)
}

stages_among <- function(label, condition, reason = NULL, log = NULL) stage("among", label, condition, reason, log)

stages_analysed <- function(label, condition, reason = NULL, log = NULL, left = NULL) {
  stage("analysed", label, condition, reason, log)
}

# The rows that a stage counts: the slice's subjects, or those of a log.
stage_rows <- function(stage, slice) {
  if (is.null(stage$log)) return(slice$rows)
  output <- this_output()
  log <- just_ids(dataset(stage$log))
  for (name in intersect(c(stage$condition, stage$reason), names(output$other))) log[[name]] <- output$other[[name]]
  if (is.null(log$.id)) return(log)
  log <- log[log$.id %in% slice$rows$.id, , drop = FALSE]
  cbind(log, slice$rows[match(log$.id, slice$rows$.id), setdiff(names(slice$rows), names(log)), drop = FALSE])
}

# Counts the marked rows in all, and in each arm once the arms have parted; and the same for each `reason`.
count_marked <- function(flow, stat, marked, reason = NULL, key = flow$key) {
  groups <- c(list(Total = marked), if (!is.null(flow$randomised) && flow$has_arms) {
    lapply(setNames(nm = levels(flow$arm)), function(arm) marked & flow$arm %in% arm)
  })
  counts <- setNames(list(vapply(groups, sum, 0)), stat)
  cluster <- if (stat == "count" && length(flow$cluster)) flow$rows[[flow$cluster]]
  if (!is.null(cluster)) counts$clusters <- vapply(groups, function(marked) length(unique(na.omit(cluster[marked]))), 0)
  do.call(record, c(list(key, group = names(groups), level = flow$label), counts))
  why <- if (length(reason)) coalesce(level_name(flow$rows[[reason]]), "(missing)")
  for (each in unique(why[marked])) count_marked(flow, stat, marked & why == each, key = key_by(key, "reason", each))
}

count_unexpected <- function(flow, marked) if (any(marked)) count_marked(flow, "unexpected", marked)

# From one dataset to another nobody can be followed, and only the totals can be compared.
count_handover <- function(flow, met, reason) {
  total <- function(key, ...) record(key, ..., group = "Total", level = flow$label)
  arrived <- if (length(reason)) length(met) else sum(met)
  why <- if (length(reason)) table(coalesce(level_name(flow$rows[[reason]]), "(missing)")[!met])
  for (each in names(why)) total(key_by(flow$key, "reason", each), left = why[[each]])
  if (length(reason) && flow$reached > arrived)
    total(key_by(flow$key, "reason", "Not in the trial's records"), left = flow$reached - arrived)
  total(flow$key, left = max(flow$reached, arrived) - sum(met),
        unexpected = if (arrived > flow$reached) arrived - flow$reached)
}

who_meets <- function(flow, stage) {
  if (length(stage$condition))
    return(flow$rows[[stage$condition]] %in% TRUE & if (is.null(flow$randomised) || stage$kind == "analysed") TRUE else
             flow$randomised)
  if (stage$kind == "randomised" && flow$has_arms) !is.na(flow$arm) else
    if (is.null(flow$present)) rep(TRUE, nrow(flow$rows)) else flow$present
}

# Counts one stage, and gives the flow after it. `present` marks those in the last box.
count_stage <- function(flow, stage) {
  met <- who_meets(flow, stage)
  if (stage$kind == "among" && !is.null(flow$present)) {
    count_marked(flow, "count", met, stage$reason)
    count_unexpected(flow, met & !flow$present)
    return(flow)
  }
  before <- if (stage$kind == "analysed") flow$randomised else flow$present
  if (!is.null(before)) {
    count_marked(flow, "left", before & !met, stage$reason)
    count_unexpected(flow, met & !before)
  } else if (length(flow$reached)) {
    count_handover(flow, met, stage$reason)
  }
  if (stage$kind == "randomised") {
    flow$randomised <- met
    if (any(met & is.na(flow$arm)))
      record(flow$key, without_arm = sum(met & is.na(flow$arm)), group = "Total", level = stage$label)
  }
  count_marked(flow, "count", met)
  if (stage$kind != "analysed") flow[c("present", "reached")] <- list(met, sum(met))
  flow
}

plot_consort <- function(stages = NULL, severity = NULL, cluster = NULL) {
  function(...) {
    output <- this_output()
    if (!"randomised" %in% lapply(stages, `[[`, "kind"))
      stages <- append(stages, list(stages_randomised("Randomised")),
                       length(Filter(function(stage) length(stage$log), stages)))
    for (slice in Filter(function(slice) runs(slice, output$when), armless_slices())) {
      treatment <- if (is.list(output$treatment)) output$treatment[[slice$this$population]] else output$treatment
      flow <- list(key = slice$key, arm = figure_arms(slice$rows, treatment), has_arms = length(treatment) > 0,
                   cluster = cluster)
      for (stage in stages) {
        if (!identical(flow$log, stage$log)) flow$present <- NULL
        flow[c("log", "label", "rows")] <- list(stage$log, stage$label, stage_rows(stage, slice))
        flow <- count_stage(flow, stage)
      }
    }
  }
}
