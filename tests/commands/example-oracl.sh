# ORACL: each of its three models is used when the statistician says so, and an outcome that is mostly missing is
# analysed only per protocol.
. tests/harness/tools.sh
expect 0 "$SAPC" build "$ROOT/examples/oracl/plan.sap" -o oracl
expect 0 ./oracl --simulate open --seed 1 --set enrolment=12 --set lockdown=0
expect 0 ./oracl --simulate locked --seed 1 --set enrolment=12 --set lockdown=0.9

# took FOLDER OUTPUT ENDPOINT MODEL BY BRANCH: 1 is the sign test, 2 and 3 the log with and without a shift, 4 neither.
took() { holds "$1/results.csv" "$2,itt,$3,$4,$5,,,branch,$6,"; }

expect 0 ./oracl --data open --out mixed --only committee,glucose_fit
took mixed primary windows.in_range adjusted "" 4
took mixed assessed stages.grip usual "" 4
[ "$(grep -c 'the decision `needs_log' printed)" = 1 ] || fail "a default should warn once: $(cat printed)"
holds mixed/report-committee.txt "SARC-F, median (Q1, Q3)"
holds mixed/report-committee.txt "mean difference in percentage points"
lacks mixed/report-committee.txt "Does not hold"

expect 0 ./oracl --data open --out judged --only committee,same_model \
    --decide 'needs_log[windows.in_range]=yes:The residuals fan out' \
    --decide 'needs_log[windows.in_range, Day]=no:The residuals show nothing' \
    --decide 'needs_log[windows.below_30, Night]=yes:A long tail' \
    --decide 'fits_badly[stages.hba1c]=yes:Outliers on either scale'
for model in adjusted unadjusted; do
    took judged glucose windows.in_range $model window=Night 3
    took judged glucose windows.in_range $model window=Day 4
    took judged glucose windows.below_30 $model window=Night 2
done
for model in usual plain; do
    took judged hba1c stages.hba1c $model "" 1
    holds judged/results.csv "hba1c,itt,stages.hba1c,$model,,,,imputed,"
done
lacks printed "never asked"
lacks printed "not positive"
lacks judged/report.txt "CHECK FAILED"
tr '\n' ' ' <judged/report-committee.txt | tr -s ' ' >words
holds words "The period-adjusted ratio of geometric means was"
holds words 'Reason given: "A long tail".'
holds words "the log of the endpoint plus 0.1"

expect 0 ./oracl --data locked --out remote --only clinical_table,cognitive_table,measures_pp,fits --set inspecting=yes
[ -f remote/figures/glucose_fit.svg ] && [ ! -f mixed/figures/glucose_fit.svg ] || fail "residuals are plotted on request"
holds remote/results.csv "assessed,itt,stages.grip,,,,,skipped,"
holds remote/results.csv "assessed,itt,stages.pegboard,,,,,skipped,"
lacks remote/results.csv "assessed,itt,stages.grip,usual"
took remote assessed stages.activity usual "" 4
holds remote/results.csv "measures_pp,in_person,stages.grip,usual,"
grep -q 'Not run for.*Grip strength' remote/report.txt || fail "the table does not say what was skipped"
