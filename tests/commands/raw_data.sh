# What raw data need works on synthetic data, in shells, by itself under --only, blinded, and in `sapc explain`.
. tests/harness/tools.sh
cp "$ROOT/tests/commands/raw_data.sap" plan.sap
expect 0 "$SAPC" build plan.sap -o program
expect 0 ./program --simulate data
expect 0 ./program --data data --out open
grep -q '^kept_amounts,.*,mean,[0-9]' open/results.csv
grep -q '^never_value,.*,value,,Dummypill,$' open/results.csv
head -n 1 open/derived/matched.csv | tr , '\n' | sort | tr '\n' ' ' | grep -qx 'day given id onset query query_term term visit visitnum '
expect 0 ./program --shells --out shells
expect 0 ./program --data data --only kept_rows --out only
holds only/report.txt query_term

expect 0 ./program --data data --blind masked --out masked
[ "$(grep -c '^never_.*,withheld,' masked/results.csv)" = "$(grep -c '^[a-z]* never_' plan.sap)" ]
if grep '^kept_.*,withheld,' masked/results.csv || grep -iE 'zorbatrex|dummypill' masked/results.csv masked/report.txt; then
    fail "the masked run withholds too much, or names an arm"
fi

"$SAPC" explain plan.sap >explained
holds explained 'stored as 2 or 3'
holds explained 'the rows of `early` and `late` in turn'
holds explained 'each pair of rows of `both` and `queries`'
