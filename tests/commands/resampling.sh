# Resampled values, best(...) and an external, in each kind of run.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial drawn { subjects: people; treatment: arm; seed: 1 }
data people = distinct(id, arm, x, y from recorded)
data recorded = read("people.csv") { id: id; arm: category("Old", "New"); x: number(decimals: 1); y: number(decimals: 1) "Outcome" }
simulate recorded = rows(1) { arm: randomise(blocks: [2]); x: normal(0, 1); y: normal(2 * x + number(arm == "New"), 1) }
model plain "Unadjusted" = linear()
analysis primary { endpoint: y; model: best(plain, plain(also: x), by: aic, margin: 4) }
external smooth "Smooth model" = read("from_r.csv") { effect: "Mean difference" }
value gain "Gain" = primary.estimate { limits: bootstrap(100); test: rerandomise(99) }
value everybody = count_distinct(id over people) { limits: bootstrap(20) }
value kinds = count_distinct(x over recorded) { limits: bootstrap(20, cluster: x) }
value middle = median(y over people) { limits: bootstrap(100) }
value heavy = smooth["y", "New vs Old", "x=High"].estimate
table both { rows: primary, smooth; values: gain }
figure trees = forest(primary, smooth)
hypothesis outside = smooth["New vs Old"].p
hypothesis permuted = gain.p
multiplicity family = holm(outside, permuted)
END
expect 0 quickly "$SAPC" build plan.sap -o program
expect 0 ./program --simulate data
expect 0 ./program --data data --out stand_in
holds stand_in/results.csv "heavy,,,,,,,value,1,"

cat >data/from_r.csv <<'END'
endpoint,by,group,stat,value,display
y,NA,New vs Old,estimate,1.23456,
y,NA,New vs Old,lower,0.5,
y,NA,New vs Old,upper,2,two
y,NA,New vs Old,p,0.0123,
y,x=High,New vs Old,estimate,7,
END
expect 0 ./program --data data --out one --threads 1
expect 0 ./program --data data --out three --threads 3
cmp one/results.csv three/results.csv
holds one/results.csv "heavy,,,,,,,value,7,"
holds one/results.csv "smooth,,y,,,New vs Old,,p,0.0123,0.012,"
holds one/results.csv "everybody,,,,,,,lower,240,"
grep -q "^kinds,,,,,,,se,0," one/results.csv || fail "copies of a cluster are one in the file that names it"
holds one/results.csv "gain,,,,,,p,monte_carlo_se,"
tr -s ' \n' ' ' <one/report.txt >words
holds words "1.23 (0.500, two)"
[ "$(grep -o 'was not computed by sapc' words | wc -l)" = 5 ] || fail "not all that rests on the external says so"
holds words "Chosen: plain(also: x). AIC on 240 complete rows: Unadjusted,"
holds words "Percentiles of 100 bootstrap resamples of subjects within arms"
expect 0 ./program --data data --only gain --out part
[ "$(grep ^gain part/results.csv)" = "$(grep ^gain one/results.csv)" ] || fail "--only moves the draws"
expect 0 "$SAPC" verify one --data data

expect 0 ./program --shells --out shells
tr -s ' \n' ' ' <shells/report.txt >words
holds words "unless plain(also: x) has an AIC that is lower by more than 4"
expect 0 ./program --rehearse 3 --out rehearsed
holds rehearsed/results.csv "gain,,,,,,,significant,"
holds rehearsed/results.csv "smooth,,,,,,,ran,0,"
expect 0 ./program --data data --blind pooled --out pooled
holds pooled/results.csv "middle,,,,,,,within_arms,0,"
holds pooled/results.csv "smooth,,,,,,,withheld,"
lacks pooled/results.csv "gain,,,,,,,p,"

echo "y,,New vs Old,p,0.5," >>data/from_r.csv
expect 1 "$SAPC" verify one --data data
says "from_r.csv has been edited"
expect 3 ./program --data data --out repeated
says "from_r.csv:7: error: this row repeats the key"

sed 's/seed: 1/seed: 2/' plan.sap >seeded.sap
"$SAPC" diff plan.sap seeded.sap | sed '/cannot affect/,$d' >affected || true
holds affected middle
lacks affected primary
