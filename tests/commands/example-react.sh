# REACT: the design claim fails, either model of variability runs, and the multiplicity procedure is rehearsed.
. tests/harness/tools.sh
expect 0 "$SAPC" build "$ROOT/examples/react/plan.sap" -o react
expect 0 ./react --simulate small --seed 2 --set recruits=40

# value FOLDER OUTPUT ENDPOINT GROUP LEVEL STAT
value() {
    awk -F , -v key="$2|$3|$4|$5|$6" '
        NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
        $at["population"] == "per_protocol" { next }
        $at["output"] "|" $at["endpoint"] "|" $at["group"] "|" $at["level"] "|" $at["stat"] == key {
            print $at["value"]; found++
        }
        END { exit found != 1 }' "$1/results.csv" || echo "no single result: $*" >&2
}
is_true() { awk "BEGIN { exit !($1) }" || fail "not true: $1"; }

outputs=claimed_power,glucose_control,ar1_checks,arima_checks,efficacy,efficacy_results,for_manuscripts
expect 0 ./react --data small --out arima --only $outputs
grep -q '^200 babies give 90% power  *Does not hold' arima/report.txt || fail "the claim is no finding"
lacks arima/report.txt "CHECK FAILED"
[ -f arima/figures/arima_checks.svg ] && [ -f arima/figures/ar1_checks.svg ] || fail "a set of checks is lacking"
holds arima/report.txt "ARIMA(2,1,0), fitted by maximum likelihood"

# The paper's table has the same results in fewer digits.
means_in() { sed -n "/^Table [0-9]*\. $1\$/,\$p" arima/report.txt | grep -m 1 '^Time at 2.6'; }
means_in "Efficacy outcomes" | grep -qE ' [0-9]{2}\.[0-9]{2} \([0-9]+\.[0-9]{2}\)' || fail "the report's rounding"
means_in "Efficacy, rounded for a paper" | grep -qE ' [0-9]{2} \([0-9]{2}\)' || fail "the paper's rounding"

expect 0 ./react --data small --out ar1 --only $outputs --decide 'ar1_fits_poorly=no:The plots show a good fit'
[ -f ar1/figures/ar1_checks.svg ] && [ ! -f ar1/figures/arima_checks.svg ] || fail "the wrong checks for AR(1)"
is_true "$(value ar1 glucose_control conditional_sd Total '' mean) != $(value arima glucose_control conditional_sd Total '' mean)"
is_true "$(value ar1 glucose_control plain_sd Total '' mean) == $(value arima glucose_control plain_sd Total '' mean)"

# Forty babies leave the gate shut, which the table of outcomes says as well as the analysis. The numbers analysed
# are told although the analyses do not show their fits.
is_true "$(value arima efficacy '' '' variation tested) == 0"
sed -n '/^Table [0-9]*\. Efficacy outcomes/,$p' arima/report.txt >gathered
holds gathered 'The p-value for "Within-baby SD" is nominal'
holds arima/report.txt "Subjects analysed"
lacks arima/report.txt "log-likelihood"

# Under the null, 100 trials stay within four Monte Carlo errors of 5%. A large effect opens the gate.
expect 0 ./react --rehearse 100 --only efficacy --set recruits=40 --set effect=0 --out null
is_true "$(value null efficacy '' '' '' any_rejected) <= 0.137"
grep -q '^Conventions  *R$' null/report.txt || fail "the rehearsal does not give the plan's conventions"
expect 0 ./react --rehearse 30 --only efficacy --set recruits=40 --set effect=24 --out power
is_true "$(value power efficacy '' '' target rejected) > 0.8"
is_true "$(value power efficacy '' '' high rejected) > 0"
is_true "$(value power efficacy '' '' high rejected) <= $(value power efficacy '' '' variation rejected)"
is_true "$(value power efficacy '' '' variation rejected) <= $(value power efficacy '' '' level rejected)"
