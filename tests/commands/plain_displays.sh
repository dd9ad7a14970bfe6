# Displays say what a reader needs: no names, no footnote that only repeats n, and a caution only where it applies.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial plain { subjects: people; treatment: arm }
data people = read("people.csv") {
  id: id
  arm: category("A", "B") "Treatment"
  ward: category "Ward"
  days: integer "Days"
  score: integer "Score"
  cured: yesno "Cured"
  how: category("Early", "Late") "If cured, when"
}
decision skewed "Is it skewed?" { per: endpoint; default: no }
model chosen = if skewed then linear(transform: log(shift: 1)) else linear()
model odds "Odds" = logistic(adjust: ward)
derive always "Always" = arm == "B"

define lengths = [days]
define numbers = [lengths, score]
summary described { variables: numbers }
analysis both { endpoint: days, score; model: chosen; footnote: "One text," + "joined." }
analysis plainly { endpoint: score; model: chosen }
table gathered { rows: both; summaries: described }
analysis middle { endpoint: days; model: quantile_regression(se: kernel) }
analysis flat { endpoint: score; model: quantile_regression(se: kernel) }
analysis sparse { endpoint: cured; model: odds }
analysis exactly { endpoint: always; model: odds(fallback: fisher()) }
summary asked { variables: how, score; show: n(how) }
summary split { variables: days, score; test: t_test(variance: equal); arms_below: 0.05 }
summary only_split { like: split; columns: arms }
END
printf '%s\n' id,arm,ward,days,score,cured,how 1,A,East,1,1,Y,Early 2,A,East,2,2,N, 3,A,East,3,5,N, 4,A,West,4,9,N, \
    5,A,West,5,,N, 6,B,East,11,1,Y,Late 7,B,East,12,3,Y,Late 8,B,East,14,4,N, 9,B,West,18,6,N, 10,B,West,19,7,N, >people.csv
expect 0 "$SAPC" run plan.sap --data . --out out --decide 'skewed[days]=yes:A long tail'
shown() { awk -F '\t' -v name="$1" '$1 == "display" { on = $2 == name } on' out/displays.tsv | tr '\t' ' ' >shown; }

shown both
holds shown "columns Outcome"
holds shown "One text, joined."
lacks shown "Rows left out"
shown plainly && holds shown 'The plan calls for another model only if the answer to "Is it skewed?" is yes.'
lacks shown "Reason given"
shown gathered
holds shown "(N=5): Mean (SD)" && holds shown "row Days 5 3.0 (1.6)"
holds shown 'because the answer to "Is it skewed?" is yes. Reason given: "A long tail".'
lacks shown "Rows left out"

# Five values an arm have one median each. Four scores have any between the middle two.
shown middle && holds shown "Median 3 14" && lacks shown "equally"
shown flat && holds shown "other estimates fit equally well" && holds shown "-1.00 to 2.00"

shown sparse && holds shown "in: Ward West."
shown exactly && holds shown "The fallback \"Fisher's exact test\" was used because \"Odds\" failed"
shown asked && [ "$(grep -c Missing shown)" = 1 ] && holds shown "n 1 2 3" || fail "only the score is missing"
shown split && sed -n '/Where the arms differ/,$p' shown >differing
holds differing Days
lacks differing Score
shown only_split && holds shown "Where the arms differ" && lacks shown "Total"
