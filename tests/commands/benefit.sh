# Every test shows its direction: Active is far higher in each endpoint, so that is a benefit or a harm.
. tests/harness/tools.sh
awk 'BEGIN { print "id,arm,site,y,up,time,first,second"
  for (i = 1; i <= 80; i++) { on = i % 2
    print i "," (on ? "Active" : "Placebo") "," (i > 40 ? "N" : "S") "," (10 + 6 * on + i * 7 % 5) "," \
      (i % 7 ? on : 1 - on) "," (on ? i / 8 : 8 + i / 4) "," (i * 3 % 7) "," (i * 3 % 7 + 3 + i % 5) } }' >people.csv
cat >plan.sap <<'END'
trial t { subjects: people; treatment: arm }
data people = read("people.csv") {
  id: id; arm: category("Placebo", "Active"); site: category("N", "S")
  y: integer; up: yesno; time: number(decimals: 3); first: integer; second: integer
}
endpoint death = time_to_event(time, event: yes)
data both = stack(people, name: drug, value: score, "Old": first, "New": second)
derive both.high = score > 6
END
count=0
while IFS='|' read -r stat properties; do
    count=$((count + 1))
    for way in higher lower; do
        echo "analysis $way$count { $properties; benefit: $way }"
        echo "hypothesis h_$way$count = $way$count$stat"
    done
    good="${good-}${good:+, }h_higher$count" bad="${bad-}${bad:+, }h_lower$count"
done >>plan.sap <<'END'
.p|endpoint: y; model: linear(transform: log)
.p|endpoint: y; model: wilcoxon(exact: yes)
.p|endpoint: y; model: cmh(strata: site, statistic: mean_score, scores: modified_ridit)
.p|endpoint: y; model: linear(); missing: multiple_imputation(imputations: 2)
["site"].pooled_p|endpoint: y; model: t_test(variance: equal); by: site; pool: yes
.difference_p|endpoint: up; model: logistic(marginal: yes)
.p|endpoint: y > 14; model: logistic(fallback: fisher())
.p|endpoint: y > 14; model: exact_logistic()
.p|endpoint: up; model: chi_square()
.p|endpoint: up; model: cmh(strata: site)
.p|endpoint: death; model: log_rank()
.p|endpoint: both.score; treatment: drug; model: sign_test()
.p|endpoint: both.score; treatment: drug; model: signed_rank()
.p|endpoint: both.high; treatment: drug; model: mcnemar()
END
cat >>plan.sap <<END
multiplicity benefits = holm($good)
multiplicity harms = hochberg($bad)
value passed_on = lower1.p
define half(p) = p / 2
define either(other) = if lower1.p < 0.05 then higher2.p else other
hypothesis through = half(passed_on)
hypothesis jointly = max([higher1.p, lower2.p])
hypothesis chosen = either(lower2.p)
hypothesis from_z = 2 * normal_cdf(-abs(lower2.statistic))
multiplicity formulas = unadjusted(through, jointly, chosen, from_z)
multiplicity gate = sequence(h_lower1, h_higher1)
END
expect 0 "$SAPC" run plan.sap --data . --out out
[ "$(grep -c '^benefits,.*,rejected,1,' out/results.csv)" = $count ] || fail "a benefit is not rejected"
[ "$(grep -c '^harms,.*,rejected,0,' out/results.csv)" = $count ] || fail "a harm is rejected"
[ "$(grep -c '^h_lower.*Higher (not a benefit).*No benefit shown' out/report.txt)" = $((count + 1)) ] || fail "a harm is not told"
for row in through,rejected,0 jointly,rejected,0 chosen,rejected,1 from_z,rejected,0 h_higher1,tested,0; do
    holds out/results.csv "$row"
done

# A masked contrast may be the inverse of the plan's, so only a procedure without `benefit:` is given.
head -n 5 plan.sap >masked.sap
cat >>masked.sap <<'END'
analysis plain { endpoint: y; model: linear() }
analysis directed { like: plain; benefit: higher }
hypothesis any_way = plain.p
hypothesis one_way = directed.p
multiplicity undirected = unadjusted(any_way)
multiplicity one_sided = unadjusted(one_way)
END
expect 0 "$SAPC" run masked.sap --data . --out masked --blind masked
holds masked/results.csv "any_way,rejected,1"
lacks masked/results.csv "one_way,rejected"
lacks masked/report.txt "Higher"

printf '%s\n' 'hypothesis overall = directed.p_overall' 'hypothesis slip = plain.se' >>masked.sap
refuses "\`p_overall\` has no direction" "$SAPC" check masked.sap
says "\`se\` is not one"
