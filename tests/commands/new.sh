# Each plan of `sapc new` is tidy, runs as its head says, and finds the effect that it simulates.
. tests/harness/tools.sh

for kind in parallel non-inferiority cluster crossover survival; do
    mkdir $kind && cd $kind
    expect 0 "$SAPC" new $kind -o trial.sap
    says "sapc run trial.sap --simulate synthetic"
    holds trial.sap "sapc run trial.sap --data synthetic"
    expect 0 "$SAPC" fmt --check trial.sap
    quickly expect 0 "$SAPC" build trial.sap -o trial
    lacks printed warning
    expect 0 ./trial --simulate synthetic
    expect 0 ./trial --data synthetic
    says "0 warnings"
    effect=$(sed -n 's/^input effect.*default: \(.*\) }/\1/p' trial.sap)
    case $kind in survival) null=1 ;; non-inferiority) null=-10 ;; *) null=0 ;; esac
    awk -F , -v effect="$effect" -v null=$null 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
        $1 == "primary" && $at["group"] ~ / vs / { got[$at["stat"]] = $at["value"] }
        END { exit !(got["lower"] < effect && effect < got["upper"] && (null < got["lower"] || null > got["upper"])) }' \
        out/results.csv || fail "$kind does not find $effect"
    cd ..
done

"$SAPC" new non-inferiority >printed.sap
for spelling in noninferiority Non_Inferiority NI; do "$SAPC" new $spelling | cmp - printed.sap; done
refuses "is there already" "$SAPC" new parallel -o printed.sap
holds printed.sap non-inferiority
refuses 'did you mean `crossover`' "$SAPC" new crosover
refuses "parallel or survival" "$SAPC" new
expect 0 "$SAPC" new time-to-event -o "Jo's plan.sap"
says "sapc run 'Jo'\\''s plan.sap' --data"
expect 0 "$SAPC" new cluster -o "$(printf 'a\nb.sap')"
expect 0 "$SAPC" check "$(printf 'a\nb.sap')"
