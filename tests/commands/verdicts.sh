# A verdict or a heading is of what was fitted: its measure, its direction and its events. The data are synthetic.
. tests/harness/tools.sh
awk 'BEGIN { print "id,arm,sex,b,y,t,status"
    for (i = 1; i <= 60; i++)
        print i "," (i % 2 ? "A" : "P") "," (i % 7 < 3 ? "M" : "F") "," (i * 13 % 11 < 3 + i % 2 * 6) "," 1 + i * 37 % 41 "," 1 + i * 17 % 23 "," i % 3 }' >p.csv
awk 'BEGIN { print "id,visit,s"
    for (i = 1; i <= 60; i++)
        for (v = 1; v <= 2; v++)
            print i "," v "," (v == 2 && i % 3 == 0 ? "" : 8 - i % 2 * 6 + i * (v + 6) % 5) }' >v.csv
cat >plan.sap <<'END'
trial t { subjects: p; treatment: arm }
data p = read("p.csv") { id: id; arm: category("P", "A"); sex: category("M", "F"); b: yesno; y: integer; t: integer; status: integer }
data v = read("v.csv", key: visit) { id: id; visit: integer; s: integer }

analysis odds { endpoint: b; benefit: higher; margin: 1.2; model: binomial(fallback: logistic(), fallback_when: yes) }
analysis risks { like: odds; model: binomial(fallback: poisson(variance: robust), fallback_when: yes) }
analysis null { like: odds; margin: 1 }
analysis both { like: odds; model: binomial(), logistic() }
endpoint first = time_to_event(t, event: status == 1)
analysis horizon { endpoint: first; benefit: higher; margin: -20; truth: 0; model: restricted_mean(tau: 15, fallback: restricted_mean(tau: 10), fallback_when: yes) }
analysis opposed { endpoint: first; benefit: lower; model: cox(fallback: accelerated_failure(distribution: weibull)) }
analysis mixed_up { endpoint: y; by: sex; pool: yes; model: if this.sex == "M" then linear(transform: log) else quantile_regression(transform: log, se: kernel) }
analysis alike { like: mixed_up; model: if this.sex == "M" then linear() else linear(adjust: t) }

analysis undirected { endpoint: v.s; where: visit == 2; model: linear(); missing: reference_based(strategy: missing_at_random, order: visit, delta: [0, 200]) }
analysis tips { like: undirected; benefit: lower }
analysis harms { like: undirected; benefit: higher }
analysis shifted { like: undirected; model: linear(transform: log(shift: 5)); missing: reference_based(strategy: jump_to_reference, order: visit) }
derive v.plus = s + 5
analysis by_hand { like: shifted; endpoint: v.plus; model: linear(transform: log) }
derive late = if t > 5 then t else missing
analysis contest { endpoint: y; model: best(linear(), linear(adjust: late), by: aic, margin: 1000) }
value gain = contest.estimate { limits: bootstrap(resamples: 100); test: rerandomise(permutations: 100) }

population all = yes
endpoint relapse = time_to_event(t, event: status == 1, competing: status == 2)
derive death = if status == 2 then t else missing
derive early_death = if death < 10 then death else missing
estimand either { population: all; endpoint: relapse; summary: hazard_ratio; intercurrent: composite(death) }
estimand partly { like: either; intercurrent: composite(early_death) }
analysis all_cause { estimand: either; model: cox(), log_rank(), kaplan_meier() }
figure curve = kaplan_meier(relapse) { estimand: either }
analysis one_cause { estimand: partly; model: cox() }
END
expect 0 quickly "$SAPC" build plan.sap -o program
says 'the margin is of the risk ratio, and `logistic` gives the odds ratio, so it is not judged'
says 'one margin is held against both the risk ratio and the odds ratio'
says 'the hazard ratio falls as the time ratio rises'
expect 0 ./program --out out
value() { awk -F, -v o="$1" -v s="$2" '$1 == o && $8 == s { print $9 == "" ? "NE" : sprintf("%.6g", $9) }' out/results.csv; }
is() { [ "$(value "$1" "$2")" = "$3" ] || fail "$1 $2 is '$(value "$1" "$2")', not $3"; }

is odds margin_met NE && is odds p_margin NE && is risks margin_met 1 && is null margin_met 1
is horizon margin_met NE && is horizon truth NE
is mixed_up levels_pooled 0 && is alike levels_pooled 2

is tips tipping_point 200 && is harms tipping_point 0 && is undirected tipping_point NE
says 'has no tipping point, though the effect is reversed at delta 200'
is shifted estimate "$(value by_hand estimate)" && is shifted se "$(value by_hand se)"

lacks printed 'competing events are taken as censoring'
lacks out/figures/curve.svg 'Competing events'
expect 0 ./program --trace one_cause.estimate
says 'The analysis is cause-specific'
[ "$(grep -c 'Cause-specific hazard ratio' out/displays.tsv)" = 1 ] || fail "all_cause is called cause-specific"
[ "$(grep -c 'is cause-specific' out/displays.tsv)" = 1 ] || fail "all_cause has the footnote"

# Neither the jackknife nor a second delta takes the place of the fit that is traced.
expect 0 ./program --trace 'tips["delta=200"].estimate'
says 'Included: 60 subjects' && lacks printed 'the method does not use it'

# Nor do the rivals, which are judged on fewer rows, or the resamples.
expect 0 ./program --trace contest.estimate
says 'Included: 60 subjects'
for stat in lower p; do
    expect 0 ./program --trace gain.$stat
    says 'It comes from resamples of the trial'
done
