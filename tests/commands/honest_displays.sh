# Displays that honour their options, and say what they leave out.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial small { subjects: people; treatment: arm }
data people = read("people.csv") {
  id: id
  arm: category("A", "B")
  diet: category("Usual", "Lean")
  site: category "Site"
  hours: number(decimals: 1) "Hours"
  days: integer
  died: yesno
  grade: category("Low", "High")
}
data harms = read("harms.csv") { id: id; term: category; day: integer; severity: ordinal("Mild", "Severe") }
data north = people where site == "North"
derive dose "Daily dose" = if arm == "A" then 0 else 50
derive harms.onset = time_to_event(day, event: yes)
endpoint death "Death" = time_to_event(days, event: died) { unit: "days" }
population lean = diet == "Lean"

summary filtered { variables: north.hours; by: site; show: mean_sd }
analysis restricted { endpoint: days; where: site == "North"; by: site; model: linear() }
analysis within { endpoint: days; where: site == "North"; subgroups: site; model: linear() }
figure grove = forest(restricted)
value broke = failed(restricted)

summary sizes { variables: hours, grade; show: n }
summary counted { variables: died; by: site; yes_only: yes; show: count }
summary of_rows { variables: grade; denominator: rows; show: fraction_percent }
summary of_all { variables: grade; where: site == "North"; denominator: population; show: fraction_percent }
summary further { variables: days, hours; statistics: sum, cv, mean_limits, geometric; confidence: 0.9; show: median }

events common { data: harms; terms: term; worst: severity; at_least: 30; test: poisson(exposure: days) }
figure onsets = kaplan_meier(harms.onset)

summary described { variables: hours, died; treatment: arm, diet }
summary elsewhere { variables: hours; population: lean }
analysis logged { endpoint: hours; model: linear(transform: log) }
analysis ratios { endpoint: died; model: risk_ratio(), risk_difference() }
analysis hazard { endpoint: death; model: cox() }
analysis slope { endpoint: hours; treatment: dose; model: linear() }
analysis graded { endpoint: days; where: grade == "Low"; model: t_test(variance: equal) }
table outcomes { rows: logged, hazard, graded; summaries: described, elsewhere; show: fraction_percent, mean_sd, range }
table unmet { rows: hazard; show: quartiles; total: yes }
table trend { rows: logged, slope }
table beside { columns: ratios[risk_ratio], ratios[risk_difference] }

listing large { columns: days; by: site; when: count(over people where site == this.site) > 4 }
value guide "The guide is met" = hazard.lower > 2
report closed { outputs: sizes; appendices: yes }
END
cat >people.csv <<'END'
id,arm,diet,site,hours,days,died,grade
1,A,Usual,North,0,1,Y,Low
2,A,Lean,North,2,2,N,Low
3,A,Usual,North,3,4,N,High
4,A,Lean,North,5,8,N,
5,A,Usual,South,4,16,Y,Low
6,A,Lean,South,6,32,N,Low
7,B,Usual,North,1,3,Y,Low
8,B,Lean,North,7,5,Y,Low
9,B,Usual,North,8,7,Y,High
10,B,Lean,North,2,9,N,High
11,B,Usual,South,9,11,Y,Low
12,B,Lean,South,4,13,N,Low
END
printf '%s\n' id,term,day,severity 1,Rash,1,Mild 1,Rash,2,Mild 2,Rash,2, 7,Rash,3,Severe 8,Unusual,4,Mild >harms.csv
expect 0 "$SAPC" build plan.sap -o program
expect 0 ./program --data . --out out

# shown NAME: that display, with its spaces and line ends squeezed, in the file `shown`.
shown() {
    awk -v name="$1" '/^(Table|Figure|Listing) [0-9]+\. / { on = $3 == name } on' out/report.txt | tr -s ' \n' ' ' >shown
    [ -s shown ] || fail "there is no display $1"
}

# A level that a filter removes fails nothing, and is named but not shown.
for name in filtered restricted grove; do
    shown $name
    lacks shown " NE"
    holds shown "the restriction leaves no rows: Site South"
done
shown within && lacks shown "Site: South" && lacks shown "South NE"
holds out/results.csv "broke,,,,,,,value,0,"
holds out/results.csv "filtered,,north.hours,,site=South,A,,n,0,"
lacks out/report.txt "gave no estimate"

shown sizes && lacks shown Mean && lacks shown Low
shown counted && holds shown "Yes, n 1 3 4"
shown of_rows && holds shown "Low 4/6 (66.7) 4/6 (66.7) 8/12 (66.7)" && holds shown "missing or not"
shown of_all && holds shown "Low 2/6 (33.3) 2/6 (33.3) 4/12 (33.3)"
shown further && holds shown "Geometric mean (90% CI) 5.7 (1.9, 16.4)" && holds shown "Sum 63 48 111"

shown common
lacks shown Unusual
holds shown "no known level"
holds shown "not of the number of events"
says "'onsets' (harms.onset), some subjects have several rows"
shown onsets && holds shown "each row is counted"

shown outcomes
holds shown "2/6 (33.3)"
holds shown "Rows left out: 1 (Hours is not positive). Subjects analysed: A, 5; B, 6."
holds shown "1 row is left out because the condition of where: is missing"
lacks shown Lean
says 'the summary `elsewhere` describes no line'
lacks printed '`described`'
says 'no line has the results for the cell "Q1, Q3"'
says 'no line has results for `total:`'
shown trend && holds shown "Daily dose, per unit" && lacks shown ": slope"
shown beside && holds shown "2.00 (0.564, 7.09)" && holds shown "0.333 (-0.200, 0.867)"
shown large && holds shown "Not run for Site: South" && holds shown "Rows listed: 8."

# Arm A's days are the powers of two from 1 to 32. The values are R's, from t.test() of them and of their logs.
cat >expected.csv <<'END'
output,endpoint,group,level,stat,value,tolerance
further,days,A,,sum,63,1e-9
further,days,A,,cv,112.968600778733,1e-9
further,days,A,,mean_lower,0.742087940848,1e-9
further,days,A,,mean_upper,20.257912059152,1e-9
further,days,A,,geometric_mean,5.656854249492,1e-9
further,days,A,,geometric_lower,1.946633628665,1e-9
further,days,A,,geometric_upper,16.438635153935,1e-9
further,days,A,,geometric_cv,209.142775860546,1e-9
further,hours,A,,geometric_mean,NE,
of_rows,grade,A,,denominator,6,0
END
expect 0 "$SAPC" diff expected.csv out

expect 0 ./program --data . --out only --only closed
holds only/report-closed.txt "The guide is met"
