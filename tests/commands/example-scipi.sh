# SCIPI reaches both sides of each of its conditional rules.
. tests/harness/tools.sh
expect 0 "$SAPC" build "$ROOT/examples/scipi/plan.sap" -o scipi

conditional=primary_per_protocol,unadjusted,switched_unadjusted,growth_transformed
analyse() { expect 0 ./scipi --data data --out out --derived none --only $conditional,primary_results,remission_length "$@"; }
has_row() { grep -q "^$1" out/results.csv || fail "no result is like $1"; }
ran() { has_row "$1,[^,]*,$2,.*$3.*,estimate,"; }
skipped() { has_row "$1,[^,]*,$2,.*$3.*,skipped,1,"; }

# Many deviations, like centres and proportional hazards.
expect 0 ./scipi --simulate data --seed 1
analyse --decide 'skewed[BMI]=yes:A long tail' --decide 'uneven[pedsql_parent]=yes:One centre stands apart'
ran primary_per_protocol hba1c_12 ''
ran unadjusted hba1c_12 ''
ran unadjusted insulin ''
skipped unadjusted pedsql_parent ''
ran switched_unadjusted switched ''
grep -q '^Does the forest.* Insulin requirement ' out/report.txt || fail "a decision names its endpoint in code"
ran growth_transformed growth.root_change BMI
skipped growth_transformed '[^,]*' Height
has_row 'remission_length,itt,remission_time,hazards,.*,fallback,0,'

# Few deviations, an effect that differs between centres, and one that fades.
expect 0 ./scipi --simulate data --seed 1 --set lapses=0.1 --set spread=12 --set early_gain=-40
analyse --decide 'uneven[switched]=yes:Too few changes to judge'
skipped primary_per_protocol '' ''
skipped unadjusted hba1c_12 ''
holds out/report.txt 'Per protocol: not run. It runs only when the percentage with a major deviation'
skipped switched_unadjusted switched ''
has_row 'remission_length,itt,remission_time,hazards,.*,fallback,1,'
holds out/report.txt 'Hazard ratio at time 0'
