# Joins, appends and rows stacked by arm: a masked run is the same however the arms are named. The data are synthetic.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial t { subjects: p; treatment: arm; unblinding: early.conc }
data p = read("p.csv") { id: id; arm: category("Placebo", "Zorvex"); on_placebo: integer; on_zorvex: integer }
data early = read("early.csv") { id: id; day: integer; conc: integer; kit: category("Placebo", "Zorvex") }
data late = read("early.csv") { id: id; day: integer; conc: integer; kit: category("Placebo", "Zorvex") }
data notes = read("notes.csv") { id: id; week: integer }
data doses = read("doses.csv") { drug: category("Placebo", "Zorvex"); mg: integer }
derive early.dosed = arm == "Zorvex"
derive late.dosed = day > 0
derive early.given = arm
derive late.given = category(if day > 0 then "None" else "Some")

data both = append(late, early)
data paired = join(notes, early, on: week == day)
data dosing = join(notes, doses, on: arm == drug)
listing appended_all { data: both }
listing appended { data: both; columns: day, conc, dosed, given }
listing appended_plain { data: both; columns: day }
listing joined_all { data: paired }
listing joined { data: paired; columns: week, conc, dosed, given }
listing joined_plain { data: paired; columns: week }
listing looked_up { data: dosing; columns: week, mg }

data periods = stack(p, name: taking, value: score, "Placebo": on_placebo, "Zorvex": on_zorvex)
data twice = append(periods, periods)
data beside = join(notes, periods, on: week > 0)
data high = periods where score > 0
derive periods.one = 1
derive periods.before = previous(score from periods by one)
derive periods.after = next(score from periods by taking)
derive twice.earlier = previous(score from twice by one)
derive opening = first(score from periods by one)
derive closing = last(score from high by taking)
derive of_append = first(score from twice by one)
derive of_join = last(score from beside by week)
summary crossover { variables: periods.score; treatment: taking }
summary s1 { variables: opening }
summary s2 { variables: closing }
summary s3 { variables: of_append }
summary s4 { variables: of_join }
summary s5 { variables: periods.before; treatment: none }
summary s6 { variables: periods.after; treatment: none }
summary s7 { variables: twice.earlier; treatment: none }
listing stacked_twice { data: twice; columns: score }
listing stacked_beside { data: beside; columns: score }
END
sed -i 's/; kit: category("Placebo", "Zorvex")//; /^data late/s/early.csv/late.csv/' plan.sap

# deal A B: the odd subjects take the arm that is masked as A, and everyone scores less on it.
deal() {
    awk -v a="$1" -v b="$2" 'BEGIN {
        print "id,arm,on_" tolower(a) ",on_" tolower(b) >"p.csv"; print "id,day,conc" >"early.csv"; print "id,day,conc" >"late.csv"
        print "id,week" >"notes.csv"; print "drug,mg\nPlacebo,0\nZorvex,50" >"doses.csv"
        for (i = 1; i <= 9; i++) {
            arm = i % 2 ? a : b
            print i "," arm "," i "," 100 + i >"p.csv"; print i ",1," (arm == "Zorvex") * 70 >"early.csv"
            print i ",2,5" >"late.csv"; print i ",1" >"notes.csv"
        }
    }'
}
expect 0 quickly "$SAPC" build plan.sap -o program
for key in 1 2 3 4 5 6; do
    echo "key $key, for this test of blinding" >key
    deal Placebo Zorvex
    deal $(./program --decode --key key | cut -c 4- | xargs | tee -a orders)
    for mode in "masked --key key" pooled; do
        expect 0 ./program --blind $mode --out out
        cat out/results.csv >"${mode%% *}-$key" && grep -v -i 'sha\|hash' out/displays.tsv >>"${mode%% *}-$key"
        diff "${mode%% *}-1" "${mode%% *}-$key" >differences || fail "a $mode run tells the arms: $(head -n 20 differences)"
    done
done
[ "$(sort -u orders | wc -l)" = 2 ] || fail "the keys give one order"
holds masked-1 'crossover,'
for name in appended_plain joined_plain; do grep -A 12 "^display.$name" masked-1 | grep -q '^\(row\|cell\)' || fail "$name is not shown"; done
