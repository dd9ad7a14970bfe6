# A table's pooled row names each model that was fitted at its levels.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial drawn { subjects: people; treatment: arm }
data people = read("people.csv") { id: id; arm: category("Old", "New"); site: category("Bent", "Flat"); x: integer; y: integer }
model straight "Straight" = linear(adjust: x)
model curved "Curved" = linear(adjust: x + x^2)
analysis sites { endpoint: y; model: best(straight, curved, by: aic, margin: 20); by: site; pool: yes }
table effects { rows: sites }
END
mkdir data
awk 'BEGIN { print "id,arm,site,x,y"
    for (i = 1; i <= 40; i++) print i "," (i % 2 ? "New" : "Old") "," (i > 20 ? "Flat" : "Bent") "," i "," (i > 20 ? i : i * i) + i % 3 }' >data/people.csv
expect 0 quickly "$SAPC" build plan.sap -o program
expect 0 ./program --data data --out out
mark=$(sed -n 's/^ *Pooled.*\(\[[a-z]\]\).*/\1/p' out/report.txt | tail -n 1)
grep -F "$mark The levels were fitted by different models." out/displays.tsv >note || fail "the pooled row has one model"
holds note "Curved: linear regression"
holds note "Straight: linear regression"
