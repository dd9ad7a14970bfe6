# A margin is shown and judged in words in each display, tallied in a rehearsal, and not judged under a mask.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial margins { subjects: people; treatment: arm; seed: 1 }
data people = read("people.csv") { id: id; arm: category("Old", "New", "Newer"); sex: category("F", "M"); y: number(decimals: 1) }
simulate people = rows(300) { arm: randomise(blocks: [3]); y: normal(if arm == "Newer" then 3 else 0, 1) }
analysis primary { endpoint: y; model: linear(); subgroups: sex; benefit: lower; margin: 1.5; adjusted: dunnett }
table brief { rows: primary }
figure trees = forest(primary)
END
expect 0 "$SAPC" build plan.sap -o program
expect 0 ./program --simulate data
expect 0 ./program --data data --out open
tr -s " \n" " " <open/report.txt >words
holds words "The non-inferiority margin, 1.5, is met if the upper limit is below it."
holds words "New vs Old: the margin is met."
holds words "Newer vs Old: the margin is not met."
holds open/report.html "1.5: not met"

expect 0 ./program --data data --blind masked --out closed
for stat in margin_met p_margin p_adjusted; do
    grep ",$stat," closed/results.csv >rows
    ! grep -v ",NE," rows || fail "a masked run gives $stat"
done

expect 0 ./program --rehearse 20 --out rehearsed
holds rehearsed/results.csv ",New vs Old,,margin_met,1,"
holds rehearsed/results.csv ",Newer vs Old,,margin_met,0,"
holds rehearsed/results.csv ",Newer vs Old,,significant_adjusted,1,"
holds rehearsed/report.txt "Margins that are met"
