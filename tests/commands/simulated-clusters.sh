# A draw with `cluster:` is made once for each cluster, and a cluster takes one place in a block.
cd "$SCRATCH"
cat >plan.sap <<'END'
trial t { subjects: people; treatment: arm }
data people = read("people.csv") {
  id: id; site: integer; period: integer; arm: category("A", "B"); own: number(decimals: 6); now: number(decimals: 6); orphan: yesno
}
simulate people = rows(600) {
  site: ceiling(uniform(0, 12))
  period: choose(1, 2, 3)
  arm: randomise(cluster: site, strata: site > 6)
  own: normal(0, 1, cluster: site)
  now: normal(0, 1, cluster: site * period)
  orphan: bernoulli(0.5, cluster: if site == 1 then missing else site)
}
END
"$SAPC" build plan.sap -o plan
./plan --simulate data --seed 3

distinct() { tail -n +2 data/people.csv | cut -d, -f"$1" | sort -u; }
test "$(distinct 2,4,5,7 | wc -l)" = 12
test "$(distinct 5 | wc -l)" = 12
test "$(distinct 2,3,6 | wc -l)" = 36
test "$(distinct 6 | wc -l)" = 36
test "$(distinct 2,4 | grep -c '^[1-6],A')" = 3
test "$(distinct 2,4 | grep -c ',A')" = 6
test "$(distinct 2,7 | tr -d '\r' | grep ',$')" = 1,
