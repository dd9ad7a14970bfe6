# Signs and fallbacks in prose, and a choice that a pooled run cannot make.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial t { subjects: p; treatment: arm }
data p = read("p.csv") { id: id; arm: category("Placebo", "Drug"); y: integer }
analysis plain { endpoint: y; model: linear() }
analysis logged { endpoint: y; model: linear(fallback: linear(transform: log), fallback_when: yes) }
analysis chosen { endpoint: y; treatment: none; model: winner(best(linear(), linear(adjust: arm), by: aic), without: arm) }
value copied = logged.estimate { decimals: 1 }
value doubled = 2 * copied { decimals: 1 }
value difference = plain.estimate { decimals: 1 }
chapter c { holds: "a <= {plain.p}, b<{plain.p}, c ≤ {plain.p}, d == {plain.p}.", "e >= {plain.p}, f != {plain.p}.",
  "Ratio {copied}; twice {doubled}; difference {difference}." }
report { chapters: c }
END
printf '%s\n' id,arm,y 1,Placebo,10 2,Placebo,11 3,Placebo,12 4,Drug,100 5,Drug,110 6,Drug,120 >p.csv
expect 0 quickly "$SAPC" build plan.sap -o program
expect 0 ./program --data . --out out
holds out/displays.tsv "a < 0.001, b<0.001, c < 0.001, d < 0.001."
holds out/displays.tsv "e >= <0.001, f != <0.001."
holds out/report.txt "Ratio 10.0 [a]; twice 20.0 [a]; difference 99.0."
holds out/report.txt "[a] From a fallback"

expect 0 ./program --data . --out pooled --blind pooled
holds pooled/results.csv "chosen,,,,,,,withheld"
