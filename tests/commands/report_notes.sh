# What a report says, and leaves unsaid, about how it was made.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial notes { subjects: people; treatment: arm }
data people = read("people.csv") { id: id; arm: category("A", "B"); y: number(decimals: 1); fits: integer }
input effect "Simulated effect" { type: number; default: 1 }
input least "Fewest subjects" { type: integer; default: 10 }
input lock "Date of lock" { type: date; default: date("2030-01-01") }
simulate people = rows(4 * least) { arm: randomise(blocks: [4]); y: normal(effect * number(arm == "B"), 1); fits: 2 }

model suited = if count(over people) > least then wilcoxon() else linear()
analysis chosen { endpoint: y; model: suited }

derive years = if arm == "A" then 1 else 100000
analysis extreme { endpoint: fits; model: poisson(exposure: years) }

figure tall "A tall figure" = box(y) { footnote: "One.", "Two.", "Three.", "Four.", "Five.", "Six.", "Seven.", "Eight.", "Nine.", "Ten.", "Eleven.", "Twelve.", "The last." }

report open { outputs: chosen }
report closed { outputs: chosen, extreme, tall; formats: pdf }
END
expect 0 "$SAPC" build plan.sap -o program
expect 0 ./program --simulate synthetic --set effect=3
holds synthetic/SYNTHETIC.txt "effect = 3"
expect 0 ./program --data synthetic --out out

# The run's own value of an input that only shaped the data is not the one that did.
lacks out/report.txt "Simulated effect"
holds out/report.txt "Fewest subjects"
holds out/report.txt "Date of lock"

# Only the branch that was fitted is described.
holds out/report-open.txt "Method if the number of people is above Fewest subjects: the Wilcoxon"
lacks out/report-open.txt "inear regression"

# The rate ratio is 1e-5 by construction, and exp(-10) is 4.5e-5.
grep -q '^extreme,.*,estimate,.*close to separation' out/results.csv || fail "no note on the extreme ratio"

pdftotext out/report-closed.pdf - | awk -v RS='\f' '/The last\./ && /One\./ && !/continued/ { found = 1 } END { exit !found }' ||
    fail "the figure's footnotes left its page"

expect 0 ./program --data synthetic --only open --out part
[ -f part/report-open.txt ] || fail "the report that was asked for is missing"
[ ! -e part/report-closed.txt ] || fail "part of another report was written"
