# Imputation is the same on any number of threads, and says when it cannot do what the plan may have meant.
. tests/harness/tools.sh
cat >plan.sap <<'PLAN'
trial blues { subjects: patients; treatment: treatment; seed: 3 }
rounding { estimate: decimals(1) }
data patients = read("open/btheb.csv") {
  id: id; treatment: category("TAU", "BtheB"); drug: yesno; bdi_pre: integer; bdi_2m: integer; bdi_3m: integer
}
data visits = stack(patients, name: visit, value: bdi, "2": bdi_2m, "3": bdi_3m)
derive active_only = if treatment == "BtheB" then bdi_3m else missing

analysis wide {
  endpoint: visits.bdi; subgroups: drug
  model: mixed(adjust: bdi_pre, at: visit, repeated: visit, df: kenward_roger)
  missing: multiple_imputation(order: visit, imputations: 20)
}
analysis last { like: wide; where: visit == "3"; model: linear() }
analysis treated { like: wide; where: bdi_pre > 10; model: linear(cluster: id) }
analysis jump {
  like: last; model: linear(adjust: bdi_pre)
  missing: reference_based(strategy: jump_to_reference, order: visit, predictors: bdi_pre, delta: [0, 2])
}
figure shifts = forest(jump)
analysis grouped { endpoint: bdi_3m > 10; model: logistic(cluster: bdi_pre); missing: multiple_imputation(imputations: 8) }
analysis weighted { endpoint: bdi_3m; model: linear(adjust: lost); missing: inverse_probability() }
derive lost = bdi_3m is missing or bdi_pre > 25
analysis unweighable { endpoint: bdi_3m; model: linear(); missing: inverse_probability(predictors: active_only) }
value no_weights = failed(unweighable)
summary completed { variables: bdi_3m; missing: multiple_imputation(imputations: 2) }
derive mild = if bdi_pre > 35 then missing else bdi_3m
analysis matched { endpoint: mild; model: linear(adjust: bdi_pre); missing: multiple_imputation(numbers: matching, imputations: 2) }
analysis pair { endpoint: bdi_3m; model: t_test(variance: equal); missing: multiple_imputation(imputations: 5) }
analysis one_arm { like: pair; endpoint: active_only }
check one_test = pair.p_overall == pair.p { severity: error }
value refused = failed(one_arm)

hypothesis first "Elsewhere" = 0.5
hypothesis second "Month 3" = pair.p
multiplicity order "Fixed order" = sequence(first, second) { alpha: 0.025 }
PLAN
expect 0 "$SAPC" build plan.sap -o blues
expect 0 ./blues --data "$ROOT/tests/data" --out three --threads 3
expect 0 ./blues --data "$ROOT/tests/data" --out one --threads 1
cmp one/results.csv three/results.csv
says "the rows are all at one level of \`visit\`"
holds one/report.txt "The rows are all at one level of visit, so no other visit informs"
holds one/report.txt "Rows outside the restriction do not inform the missing values."
holds one/results.csv "cannot be imputed: no value is observed in an arm"
says "the imputation does not hold \`treatment * drug\` as the analysis does"
says "dropout depends on terms of the analysis that \`predictors:\` lacks"
holds one/log.txt "every dropout lacks the predictor"
holds one/report.txt "a random intercept for each bdi pre"
holds one/figures/shifts.svg "Delta: 2, drug"
sed -n '/^Table.* completed$/,/^Source/p' one/report.txt >completed
holds completed "Mean (SD)"
holds completed "27 values are imputed"
says "many who lack \`mild\` are more extreme than every donor"
holds one/results.csv "refused,,,,,,,value,1,"

# A hypothesis that is not reached is marked where it comes from, and a level ignores the rule for estimates.
holds one/report.txt 'The p-value for "Month 3" is nominal'
holds one/results.csv "first,threshold,0.025,0.0250,"
