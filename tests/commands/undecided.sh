# `if` or `case` on a missing condition warns where it leaves over a quarter of a variable missing.
. tests/harness/tools.sh
mkdir data
printf 'id,died,rare,score\n1,10,1,5\n2,50,1,6\n3,,1,7\n4,,,8\n' >data/people.csv
cat >plan.sap <<'END'
trial t { subjects: people }
data people = read("people.csv") { id: id; died: integer; rare: integer; score: integer }
derive slip = if died <= 30 then 0 else score
derive scaled = 10 * (if score > 0 then (if died <= 30 then 0 else score) else 0)
derive guarded = if (died <= 30) is yes then 0 else score
derive filtered = if died <= 30 then died else missing
derive rescued = coalesce(if died <= 30 then 0 else score, score)
derive quarter = if rare > 0 then 1 else 0
derive fate = case("Died": died <= 30, "Alive": yes)
derive ranked = ordinal(case("Died": died <= 30, "Low": score < 7, "High": score >= 7))
derive timing = case("Early": died <= 30, "Late": died > 30 and died < 90)
derive last = case("Low": score < 6, "Died": died <= 30)
summary all { variables: fate, ranked, timing, last, slip, scaled, guarded, filtered, rescued, quarter }
END
"$SAPC" run plan.sap --data data --out out 2>said
holds said 'in `slip` for 2 subjects (subjects 3 and 4): `if` or `case` on a missing condition'
holds said 'in `scaled` for 2 subjects'
holds said 'in `fate` for 2 subjects'
holds said 'in `ranked` for 2 subjects'
[ "$(grep -c 'missing condition' said)" = 4 ] || fail "only four should warn"
