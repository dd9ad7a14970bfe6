needed_packages <- character()

the_plan <- function() {
  # plan.sap:2
  #   trial awkward "A \"quoted\" title: `x` %in% \u00e9" { subjects: function; treatment: arm }
  begin_trial(conventions = "sas", ties = "half_up", inputs = c("limit", "word"), decisions = "agreed")

  # plan.sap:4
  #   data function = read("people.csv") {
  #     id: id
  #     arm: category("a": "Plac\u00e9bo \\ \"0\"", "b": "=1+1 \u2265 \U0001d6fc")
  #     NULL: number(decimals: 1, column: "Gr\u00f6\u00dfe")
  #     c: category
  #     _x: yesno(blank: no)
  #     TRUE: date
  #   }
  `function` <- read_data(
    delimited_file("people.csv"),
    columns = list(
      id = id_column("id"),
      arm = category_column(
        "arm", levels = c("Plac\u00e9bo \\ \"0\"", "=1+1 \u2265 \U0001d6fc"), codes = c("a", "b")
      ),
      `NULL` = number_column("Gr\u00f6\u00dfe"), c = category_column("c"),
      `_x` = yesno_column("_x", blank = FALSE), `TRUE` = date_column("TRUE")
    )
  )

  # plan.sap:12
  #   data value = read("visits.csv", key: day) { id: id; day: integer; NULL: number(decimals: 1); mean: text }
  value <- read_data(
    delimited_file("visits.csv"),
    columns = list(
      id = id_column("id"), day = number_column("day"), `NULL` = number_column("NULL"),
      mean = text_column("mean")
    )
  )

  link_by_subject(subjects = "function", roster = "function")

  # plan.sap:19
  #   derive value.near = count(from value where abs(day - this.day) <= 1)
  value$near <- derive(value, count_of(from(TRUE, value, where = abs(day %-% this(day)) %le% 1)))

  # plan.sap:24
  #   data column = value where near > 1
  column <- rows_where(value, near %gt% 1)

  # plan.sap:18
  #   derive value.change = NULL - function.NULL  # "); quit(status = 9) \
  value$change <- derive(value, `NULL` %-% of_subject(`NULL`))

  # plan.sap:20
  #   derive value.rank = count(over value where day == this.day and NULL < this.NULL)
  value$rank <- derive(
    value, count_of(over(TRUE, value, where = day %eq% this(day) & `NULL` %lt% this(`NULL`)))
  )

  # plan.sap:21
  #   derive value.before = previous(NULL from value by day)
  value$made.previous_NULL_from_value_by_day <- derive(value, in_previous_row(`NULL`, by = list(day)))
  value$before <- derive(value, made.previous_NULL_from_value_by_day)

  # plan.sap:22
  #   derive repeat = max(change from value where mean != "NA \u00e9") { decimals: 1 }
  `function`$`repeat` <- derive(
    `function`, max_of(from(change, value, where = level_name(mean) != "NA \u00e9"))
  )

  # plan.sap:23
  #   derive this_year = year(TRUE) + number(_x)
  `function`$this_year <- derive(`function`, calendar(`TRUE`)$year %+% as.numeric(`_x`))

  # plan.sap:14
  #   input limit { type: number; default: 2 }
  ask_input("limit", type = "number", default = 2)

  # plan.sap:15
  #   input word { type: text; default: "\"); stop(\"" }
  ask_input("word", type = "text", default = "\"); stop(\"")

  # plan.sap:25
  #   population output = NULL > limit or c == word
  `function`$output <- derive(`function`, `NULL` %gt% value("limit") | level_name(c) == value("word"))

  # plan.sap:29
  #   check value.record = rank < 2
  count_failures("record", evaluate(value, rank %lt% 2))

  # plan.sap:16
  #   decision agreed "Is it?" { per: endpoint; default: no }
  ask_decision("agreed", default = FALSE, per = "endpoint")

  # plan.sap:31
  #   summary result { variables: repeat, this_year, TRUE, c; by: _x; when: agreed }
  output(
    "result",
    data = analysis_data(
      `function`, "repeat", "this_year", variable("TRUE", type = "date"), "c", "arm", "_x"
    ),
    treatment = "arm", by = "_x", when = function(.this) decided_for("agreed", .this),
    results = output_summary(
      variables = c("repeat", "this_year", "TRUE", "c"), quantiles = "2", statistics = NULL,
      denominator = "known", contrasts = "control", confidence = 0.95
    )
  )

  # plan.sap:32
  #   summary data { variables: column.before, column.rank; population: output; where: mean != "\u2265" }
  column$made.mean <- derive(column, level_name(mean) != "\u2265")
  output(
    "data",
    data = analysis_data(
      column, "column.before", "column.rank", "arm", "output",
      variable("mean != \"\u2265\"", column, made.mean)
    ),
    population = "output", treatment = "arm", where = "mean != \"\u2265\"",
    results = output_summary(
      variables = c("column.before", "column.rank"), quantiles = "2", statistics = NULL,
      denominator = "known", contrasts = "control", confidence = 0.95
    )
  )

  # plan.sap:33
  #   events from_r { data: value; terms: mean }
  output(
    "from_r", data = analysis_data(value, "value.mean", "arm"), treatment = "arm",
    results = output_events(
      data = "value", terms = "value.mean", per = 1, contrasts = "control", confidence = 0.95,
      denominator = "at_risk"
    )
  )

  # plan.sap:27
  #   value derive = count(over output)
  state_value("derive", count_of(over(TRUE, `function`, where = output)))

  # plan.sap:28
  #   value evaluate = join(word, "\u00e9", with: "\t")
  state_value("evaluate", join_texts(value("word"), "\u00e9", with = "\t"))
}
