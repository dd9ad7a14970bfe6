# What comes from a define is named with its arguments, and no result takes another's key in silence. The data are synthetic.
. tests/harness/tools.sh
awk 'BEGIN { print "id,arm,x,w,y,site,ward"
    for (i = 1; i <= 60; i++)
        print i "," (i % 2 ? "A" : "P") "," i * 7 % 23 "," 1 + i * 5 % 17 "," i * 37 % 41 "," i % 5 "," i % 7 }' >p.csv
cat >start.sap <<'END'
trial t { subjects: p; treatment: arm }
data p = read("p.csv") { id: id; arm: category("P", "A"); x: integer; w: integer; y: integer; site: integer; ward: integer }
END
cat start.sap - >defined.sap <<'END'
define above(k) = [x > k, y > k]
define high(x) = [x > 25]
define both(k) = above(k + 1)
define lg(z) = log(z + 1)
define same(x) = log(x + 1)
define square(z) = z * z
define cube(z) = z^3
define less(a, b) = [a - b]
define weighted(w) = linear(weights: 1 / w)
define picked(k) = if mean(y over p) > k then linear() else t_test(variance: equal)
summary s { variables: above(5), above(10), high(y), both(2), less(y, x - w) }
analysis responders { endpoint: y > 25; model: logistic() }
analysis logs { endpoint: y; model: linear(adjust: lg(x) + lg(w)) }
analysis kept { endpoint: y; model: linear(adjust: same(site) + cube(w - 3)) }
analysis squared { endpoint: y; model: linear(adjust: x + square(x)) }
analysis weights { endpoint: y; model: weighted(x + 1) }
analysis chosen { endpoint: y; model: picked(3) }
END
cat start.sap - >written.sap <<'END'
summary s { variables: x > 5, y > 5, x > 10, y > 10, y > 25, x > 2 + 1, y > 2 + 1, y - (x - w) }
analysis responders { endpoint: y > 25; model: logistic() }
analysis logs { endpoint: y; model: linear(adjust: log(x + 1) + log(w + 1)) }
analysis kept { endpoint: y; model: linear(adjust: log(site + 1) + (w - 3)^3) }
analysis squared { endpoint: y; model: linear(adjust: x + x^2) }
analysis weights { endpoint: y; model: linear(weights: 1 / (x + 1)) }
analysis chosen { endpoint: y; model: if mean(y over p) > 3 then linear() else t_test(variance: equal) }

analysis coded { endpoint: y; model: linear(cluster: 100 * site + ward, variance: cr2) }
analysis clash { endpoint: y; model: linear(adjust: spline(x, knots: [5, 10, 15]) + (x-5)^3) }
END
expect 0 quickly "$SAPC" run defined.sap --out defined && says '0 warnings'
expect 0 quickly "$SAPC" run written.sap --out written
says "in 'clash'" && says 'two different results are both the'
holds written/results.csv 'another result had the same name'
grep -v '^coded,\|^clash,' written/results.csv | sed 's/x^2/x * x/' | diff - defined/results.csv >differences || fail "$(head differences)"
holds defined/report.txt 'weighted by 1 / (x + 1)'
holds defined/report.txt 'because the mean of y among p is above 3'
tr '\n' ' ' <written/report.txt >line && holds line '100 * site + ward'

cat start.sap - >plan.sap <<'END'
define square(z) = z * z
analysis a { endpoint: y; model: linear(adjust: square(x + w)) }
summary s { variables: y; statistics: cv; show: cell("Lower", "{mean_lower}") }
value asked = s["Total"].cv + s["Total"].mean_upper
value unasked = s["Total"].sum
END
refuses '`s` has no result `sum` unless its `statistics:` asks for it' "$SAPC" check plan.sap
says '`x` is not multiplied by itself' && [ "$(grep -c 'error:' printed)" = 1 ] || fail "$(cat printed)"
