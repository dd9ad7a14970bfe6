# MoCHA: both sides of each conditional rule, the cut of an interim look, and the masked and pooled runs.
. tests/harness/tools.sh
expect 0 "$SAPC" build "$ROOT/examples/mocha/plan.sap" -o mocha

# shown FOLDER OUTPUT STAT: the displayed text of those rows, on one line.
shown() { awk -F , -v output="$2" -v stat="$3" '$1 == output && $8 == stat { print $10 }' "$1/results.csv" | xargs; }
is() { [ "$(shown "$1" "$2" "$3")" = "$4" ] || fail "$1: $2.$3 is '$(shown "$1" "$2" "$3")', not '$4'"; }
ran() { folder=$1 && shift && for output; do lacks "$folder/results.csv" "$output,,,,,,,skipped" && holds "$folder/results.csv" "$output,"; done; }
skipped() { folder=$1 && shift && for output; do is "$folder" "$output" skipped 1; done; }
answers() { folder=$1 answer=$2 && shift 2 && for value; do is "$folder" "$value" value "$answer"; done; }

explored=by_gestation,by_sex,by_centre,imbalance
counted=deviation_counts,serious_events,related_serious
looks=safety_look,efficacy_look,futility

# No effect and no heterogeneity, at the final look.
expect 0 ./mocha --simulate even --seed 4 --set size=300 --set days_saved=0
expect 0 ./mocha --data even --out even-out --only $explored,$counted,$looks,confirmatory,home --set enough=1000 --set fewest=1
skipped even-out by_gestation by_sex by_centre deviation_counts serious_events related_serious
skipped even-out safety_look efficacy_look futility
is even-out confirmatory rejected No
holds even-out/report.txt "Difference in medians"
is even-out home branch "2 2 2 2 2 2"

# A large effect that varies, an imbalance at birth, and harm.
expect 0 ./mocha --simulate uneven --seed 2 --set size=400 --set days_saved=1 --set boys_extra=7 --set early_extra=7 \
    --set centre_extra=20 --set weight_gap=200 --set apnea_ratio=10
expect 0 ./mocha --data uneven --out uneven-out --only $explored,$counted,confirmatory,home --set enough=1 --set fewest=20
ran uneven-out by_gestation by_sex imbalance deviation_counts serious_events related_serious
[ -f uneven-out/figures/by_centre.svg ] || fail "no figure by centre"
holds uneven-out/results.csv "imbalance,itt,stay,chosen,,,birth_weight,entered,1,"
holds even-out/results.csv "imbalance,itt,stay,chosen,,,birth_weight,entered,0,"
is uneven-out confirmatory rejected Yes
is uneven-out home branch "1 1 1 1 1 1"

as_poisson='poisson_primary=yes:The stays are near Poisson'
expect 0 ./mocha --data even --out poisson --only primary,heterogeneity --set fewest=1 --decide "$as_poisson"
holds poisson/report.txt "Rate ratio"
lacks poisson/report.txt "Difference in medians"
is poisson primary branch 2
expect 0 ./mocha --data even --out random --only primary --set fewest=20 --decide "$as_poisson"
is random primary branch 1

# Rare events: the planned models where there are enough, and the plainer ones where there are none.
awk -F , -v OFS=, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
    NR > 1 && NR % 2 && $at["left_as"] == "Discharged" { $at["died_on"] = $at["left_on"] } 1' even/infants.csv >dying.csv
cp -R even deadly && mv dying.csv deadly/infants.csv
head -n 1 even/visits.csv >deadly/visits.csv
expect 0 ./mocha --data deadly --out deadly-out --only mortality,home,home_models --set fewest=20
holds deadly-out/results.csv "mortality,itt,died,difference,,,,fallback,0"
lacks deadly-out/results.csv "the fallback fisher"
holds deadly-out/results.csv "readmissions,ratio,period=Weeks 1 to 8,Total,,rate,0,"
holds deadly-out/results.csv "the fallback rates was used because better failed"
is deadly-out mortality branch "1 1"
expect 0 ./mocha --data even --out rare --only mortality,home_models
holds rare/results.csv "the fallback fisher was used"
holds rare/results.csv "the fallback risk_difference was used"
holds rare/results.csv "sick_visits,better,period=Weeks 1 to 8,,,fallback,0"

# Maturity counts from the last apnea: on day 6 here, so the fifth day without is day 11.
cp -R even late
infant=$(awk -F , '++rows[$1] == 16 { print $1; exit }' even/chart.csv)
awk -F , -v OFS=, -v infant="$infant" 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
    $1 == infant { $at["apnea"] = day++ == 6 ? "Yes" : "No" } 1' even/chart.csv >late/chart.csv
expect 0 ./mocha --data late --why "$infant" respiratory_maturity
holds printed "respiratory_maturity = 11 "

# look FOLDER DATA LOOK CUTOFF OPTION...
look() {
    out=$1 data=$2 number=$3 cutoff=$4
    shift 4
    expect 0 ./mocha --data "$data" --out "$out" --set look="$number" --set cutoff="$cutoff" --set planned=400 "$@"
}
expect 3 ./mocha --data even --out uncut --set look=2 --only primary
says cutoff_given

look first even 1 2020-09-30 --only $looks
is first safety_look skipped ""
skipped first efficacy_look futility
look second even 2 2020-09-30 --only $looks
is second efficacy_bound value 0.00005
skipped second futility
look futile even 4 2023-06-30 --only $looks
is futile efficacy_bound value 0.01800
answers futile No safety_crossed efficacy_crossed
answers futile Yes futile_second
look open uneven 3 2021-08-31 --only $looks
is open efficacy_bound value 0.00400
answers open Yes efficacy_crossed harm_second futile_first
answers open No harm_first futile_second

# A look gives the same results from files that end at its cut-off.
mkdir early
cp uneven/SYNTHETIC.txt early
for file in uneven/*.csv; do
    awk -F , -v OFS=, 'function late(cell) { return cell ~ /^20[0-9][0-9]-/ && substr(cell, 1, 10) > "2021-08-31" }
        FNR == 1 { dated = 0; for (i = NF; i; i--) { at[$i] = i; if ($i ~ /_on$|^(day|taken|began|onset)$/) dated = i } }
        NR == FNR { not_yet[$1] = late($dated); next }
        FNR > 1 && (not_yet[$1] || dated && late($dated)) { next }
        FILENAME ~ /infants/ && late($at["left_on"]) { $at["left_as"] = "" }
        { for (i = 1; i <= NF; i++) if (late($i)) $i = "" } 1' uneven/infants.csv "$file" >"early/${file#uneven/}"
done
look whole uneven 3 2021-08-31
look cut early 3 2021-08-31
expect 0 "$SAPC" diff whole cut

# Masked, the monitoring committee's whole report is given by letter. Whichever letter is caffeine has the open run's verdicts.
for key in "the third key of the committee" "the second key of the committee"; do
    echo "$key" >key
    look masked uneven 3 2021-08-31 --blind masked --key key
    holds masked/report-monitoring.txt "B vs A"
    ! grep -i withheld masked/report-monitoring.txt || fail "the monitoring committee lacks something"
    holds masked/report-committee.txt "A paragraph is withheld"
    ! grep -rl "Placebo\|Caffeine" masked || fail "an arm is named"
    expect 0 ./mocha --decode --key key
    if grep -q "B: Caffeine" printed; then active=second control=first; else active=first control=second; fi
    answers masked Yes efficacy_crossed harm_$active futile_$control
    answers masked No harm_$control futile_$active
    echo $active >>orders
done
holds orders first
holds orders second

expect 0 ./mocha --data uneven --out pooled --blind pooled --only review
holds pooled/report-review.txt "Days of hospitalisation"
lacks pooled/report-review.txt Withheld
[ "$(cut -d , -f 6 pooled/results.csv | sort -u | xargs)" = "Total group" ] || fail "the review shows arms"
