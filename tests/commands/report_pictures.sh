# LS means, waterfalls, bars and events, by the points that they draw; and a long forest plot on one page.
. tests/harness/tools.sh
expect 0 quickly "$SAPC" build "$ROOT/tests/report/pictures.sap" -o program
expect 0 ./program --simulate data
expect 0 ./program --data data --out out

# lines_of FIGURE KIND: the last field of each such line in displays.tsv.
lines_of() { awk -F '\t' -v name="$1" -v kind="$2" '$1 == "display" { own = $2 == name } own && $1 == kind { print $NF }' out/displays.tsv; }
rounded() { awk '{ printf "%.5f\n", $1 }' | sort -u; }
results() { awk -F , -v name="$1" -v stats=" $2 " -v by="$3" '$1 == name && index(stats, " " $8 " ") && $5 ~ by { print $9 }' out/results.csv; }
draws() {
    rounded >wanted && lines_of "$1" point | rounded >drawn
    [ -s wanted ] && [ -z "$(comm -23 wanted drawn)" ] || fail "$1 does not draw: $(comm -23 wanted drawn)"
}
results scores "lsmean lsmean_lower lsmean_upper" visit= | draws by_week
results scores "estimate lower upper" visit= | draws gaps
results columns "mean lower upper" "" | draws columns

# From the file itself: each value, the share of the severe, and the share at or above 0.
column() { awk -F , -v name="$1" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) at = i; next } { print $at }' data/people.csv; }
column shrunk | draws falls
column arm >arms
column grade | paste arms - | awk '{ n[$1]++; k[$1] += $2 == "Severe" } END { for (a in n) print 100 * k[a] / n[a] }' OFMT=%.9f | draws grades
column shrunk | paste arms - | awk '$1 == "Drug" { n++; k += $2 >= 0 } END { printf "%.9f\n", 100 * k / n }' | draws above
[ "$(lines_of above point | head -n 1)" = 100 ] || fail "a reverse ECDF starts at 100"

# Every term, from the largest difference down.
lines_of risks label | grep -E '^-?[0-9]+\.[0-9]+ \(.*, ' | cut -d ' ' -f 1 >estimates
[ "$(wc -l <estimates)" = "$(results harms estimate term= | wc -l)" ] && [ "$(wc -l <estimates)" -gt 30 ] || fail "terms are missing"
sort -c -s -g -r estimates
[ ! -e out/figures/risks-2.svg ] || fail "the forest plot takes two pages"

[ "$(lines_of plain marks | grep -c 'width 0.00\|width 0.8')" = 0 ] || fail "censoring is marked"
lacks out/report.txt "A tick marks"

# By default an analysis has no details of its model, and a condition is said in words.
lacks out/report.txt "log-likelihood"
lacks out/report.txt "Test statistic"
holds out/report.txt 'Restricted to: Severity is "Mild" or "Severe" and "Died" is no.'
tr '\n' ' ' <out/report.txt >prose
holds prose 'Not run: its condition was not met (it runs only when the p-value in "Scores" (Week: 2) is above 1 or the answer to "Is it needed?" is yes).'
holds prose 'Run only when: enough were followed.'

expect 0 ./program --shells --out shells
! grep -E '>[0-9]+ \([0-9]' shells/figures/*.svg || fail "the shells show data"
expect 0 ./program --data data --blind masked --out masked
! grep -lE 'Placebo|Drug' masked/report.txt masked/figures/*.svg || fail "an arm is named"
expect 0 ./program --data data --blind pooled --out pooled
