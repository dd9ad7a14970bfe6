# Estimates on two scales, levels that share clusters, and composite values are not taken for one thing. The data are synthetic.
. tests/harness/tools.sh
awk 'BEGIN { print "id,arm,sex,b,y,ward,site,gap,died"
    for (i = 1; i <= 160; i++)
        print i "," (i % 2 ? "A" : "P") "," (i % 7 < 3 ? "M" : "F") "," (i * 13 % 11 < 4 + i % 2 * 2) "," i * 37 % 41 "," i % 40 "," i % 5 "," \
            (i > 10 ? "" : i) "," (i > 10 && i <= 30) }' >p.csv
cat >plan.sap <<'END'
trial t { subjects: p; treatment: arm }
data p = read("p.csv") { id: id; arm: category("P", "A"); sex: category("M", "F"); b: yesno; y: integer; ward: integer; site: integer; gap: integer; died: yesno }
analysis branch { endpoint: b; by: sex; truth: 2; model: if this.sex == "M" then logistic() else binomial() }
analysis fell { endpoint: b; truth: 2; model: logistic(fallback: risk_difference(), fallback_when: yes) }
analysis alike { endpoint: b; truth: 2; model: logistic(random: site, fallback: logistic(), fallback_when: yes) }
analysis ranks { endpoint: y; truth: 2; model: mixed(random: site, df: satterthwaite, fallback: t_test(variance: equal), fallback_when: yes) }
figure f = forest(branch)
analysis randomised { endpoint: y; by: sex; pool: yes; model: linear(cluster: ward, variance: cr2) }
analysis within { endpoint: y; by: sex; pool: yes; model: mixed(random: site, df: satterthwaite) }
analysis apart { endpoint: y; by: sex; pool: yes; model: linear(cluster: sex * ward, variance: cr2) }
population all = yes
estimand e { population: all; endpoint: gap; summary: "difference"; intercurrent: composite(died, value: 0) }
analysis medians { estimand: e; model: linear(impute: arm_median) }
END
expect 0 quickly "$SAPC" run plan.sap --out out
is() {
    found=$(awk -F, -v o="$1" -v b="$2" -v s="$3" '$1 == o && $5 == b && $8 == s { print $9 == "" ? "NE" : sprintf("%.6g", $9) }' out/results.csv)
    [ "$found" = "$4" ] || fail "$1 $2 $3 is '$found', not $4"
}
is branch sex=M truth NE && is branch sex=F truth 2
is fell '' truth NE && is alike '' truth 2 && is ranks '' truth 2
holds out/figures/f.svg 'Odds ratio' && holds out/figures/f.svg 'Risk ratio'

is randomised sex pooled NE && says 'nothing is pooled: the levels have the same clusters of ward'
is within sex levels_pooled 2 && says 'the same clusters of site, and so may not be independent'
is apart sex levels_pooled 2 && lacks printed 'in apart'

# The arms' medians are 5 and 6 without their ten zeros, so the means are 70 * 5 / 80 and 70 * 6 / 80.
is medians '' estimate -0.875
