# Weights in small groups: a contrast of means is that of the clustered fit, and an odds ratio fails.
. tests/harness/tools.sh
awk 'BEGIN { print "id,arm,pair,ill,count,cured"
  for (i = 0; i < 120; i++) { pair = int(i / 2); ill = i * i % 7 < 2; lost = i % (ill ? 3 : 11) == 1
    print i "," (i % 2 ? "B" : "A") "," pair "," ill "," (lost ? "" : pair % 5 + 2 * ill + i % 2) "," \
      (lost ? "" : pair % 4 + i % 3 < 2) } }' >people.csv
cat >plan.sap <<'END'
trial t { subjects: people; treatment: arm }
data people = read("people.csv") { id: id; arm: category("A", "B"); pair: integer; ill: yesno; count: integer; cured: yesno }
analysis rates { endpoint: count; model: poisson(random: pair); missing: inverse_probability(predictors: arm * ill) }
analysis clustered { like: rates; model: poisson(cluster: pair) }
analysis dispersed { like: rates; model: negative_binomial(random: pair) }
analysis risks { like: rates; endpoint: cured; model: binomial(random: pair, estimation: pseudo_likelihood, df: satterthwaite) }
analysis odds { like: risks; model: logistic(random: pair) }

# Without covariates, a ratio of rates is that of the weighted means.
analysis standardised { like: rates; model: linear() }
analysis shares { like: risks; model: binomial(cluster: pair) }
analysis own_effect { like: rates; model: mixed(random: id, df: normal) }
define same(a, b) = abs(a - b) < 1e-6
check ratio = same(rates.estimate, standardised["B"].lsmean / standardised["A"].lsmean) is yes { severity: error }
check undiluted = same(own_effect.estimate, standardised.estimate) is yes { severity: error }
check errors = same(rates.se, clustered.se) is yes { severity: error }
check dispersion = same(dispersed.estimate, rates.estimate) is yes { severity: error }
check risk = (same(risks.estimate, shares.estimate) and same(risks.p, shares.p)) is yes { severity: error }
END
expect 4 "$SAPC" run plan.sap --data . --out out
says "'odds' (cured, logistic) gave no estimate: inverse-probability weights bias"
says "1 error,"
