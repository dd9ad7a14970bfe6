# No wrapper drops what another asked for. Each value is checked against a plainer analysis that must equal it.
. tests/harness/tools.sh
awk 'BEGIN { print "id,arm,got,sex,drug,course,y,cured,always,death"
  split("None Low High", drugs)
  for (i = 1; i <= 180; i++) { on = i % 2; drug = i % 3 + 1
    print i "," (on ? "B" : "A") "," (on == (i % 11 > 0) ? "B" : "A") "," (i % 5 < 2 ? "F" : "M") "," drugs[drug] "," \
      (drug == 1 ? "" : on ? "Long" : "Short") "," (i % 13 ? 5 + i * i % 17 + on : "") "," \
      (i * i % 7 < 1 + drug % 2 + on * (drug - 1)) "," on "," (i == 1 ? 30 : "") } }' >people.csv
awk 'BEGIN { print "id,week,day,score"; for (i = 1; i <= 180; i++) for (w = 4; w <= (i > 1 ? 8 : 4); w += 4)
  print i "," w "," (7 * w) "," (i * w % 9) }' >visits.csv
cat >data.sap <<'END'
trial t { subjects: people; treatment: arm }
data people = read("people.csv") {
  id: id; arm: category("A", "B"); got: category("A", "B"); sex: category("F", "M")
  drug: category("None", "Low", "High"); course: category("Short", "Long")
  y: integer; cured: yesno; always: yesno; death: integer
}
data attended = read("visits.csv", key: week) { id: id; week: integer; day: integer; score: integer }
data visits = complete(attended, week: [4, 8])
END
cat data.sap - >plan.sap <<'END'
define same(a, b) = abs(a - b) < 1e-7
analysis all_arms { endpoint: cured; treatment: drug, course; untreated: "None"; model: logistic(); subgroups: sex }
analysis treated { like: all_arms; where: drug != "None" }
analysis standard { endpoint: cured; treatment: drug, course; untreated: "None"; model: logistic(adjust: drug * course, marginal: yes) }
analysis crude { like: standard; model: proportion(interval: wald) }
check joint = same(all_arms["drug"].p_overall, treated["drug"].p_overall) is yes { severity: error }
check balanced = same(standard["High"].risk, crude["High"].risk) is yes { severity: error }
check outside = (crude["Short"].n == 60) is yes { severity: error }

population itt = yes
population safety = yes { treatment: got }
analysis shared { endpoint: y; population: itt, safety; model: linear(adjust: arm * sex) }
analysis own { endpoint: y; population: safety; model: linear(adjust: got * sex) }
analysis covariate { like: shared; population: safety }
check received = same(shared[safety].estimate, own.estimate) is yes { severity: error }

analysis logged { endpoint: y; subgroups: sex; model: linear(transform: log) }
analysis turned { like: logged; model: linear(fallback: linear(transform: log), fallback_when: this.sigma > 1) }
check follows = same(turned["sex=F"].estimate, logged["sex=F"].estimate) is yes { severity: error }

analysis undivided { endpoint: always; subgroups: sex; model: logistic(cluster: sex, fallback: fisher()) }
analysis unweighted { endpoint: always; model: logistic(fallback: exact_logistic()); missing: inverse_probability(predictors: sex) }
analysis imputed { endpoint: y; model: if yes then linear(adjust: sex) else linear(adjust: got)
  missing: multiple_imputation(predictors: drug, imputations: 2) }
analysis weekly { endpoint: visits.score; by: category(week); pool: yes; model: linear() }
summary mistyped { variables: y; test: linear(fallback: fisher(), fallback_when: yes) }
data wide = read("visits.csv") { week: integer; day: integer; score: integer }
data long = stack(wide, name: kind, value: x, "Day": day, "Score": score)
analysis stacked { endpoint: long.x; treatment: category(week); model: linear() }
END
expect 4 "$SAPC" run plan.sap --data . --out out
says "\`arm\` only a covariate"
says "\`fisher\` does not take an endpoint of this type"
says "several rows come from one row of \`wide\`"
grep -q '^undivided,.*,sex,,,p_interaction,,NE,.*fits no interaction' out/results.csv
grep -q '^unweighted,.*,p,,NE,.*cannot be weighted' out/results.csv
grep -q '^weekly,.*,pooled_p,,NE,.*same subjects' out/results.csv
tr '\n' ' ' <out/report.txt >said
holds said "the fallback has no allowance for clusters"
grep -q "adjusted for sex;[^.]*multiply imputed, as predicted by drug" said
lacks said "adjusted for got;"

# The row that complete() adds after the death has no day.
cat data.sap - >plan.sap <<'END'
estimand e { endpoint: visits.score; time: day; summary: "difference"; intercurrent: composite(death, value: 9) }
END
expect 3 "$SAPC" run plan.sap --data . --out untimed
says "\`day\` is missing in 1 row of subject 1"
