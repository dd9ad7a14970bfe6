# Levels that no part declares go as one file's would.
. tests/harness/tools.sh
printf 'id\n1\n' >p.csv
printf 'id,visit,named,n,shared,s,panel,k,z\n1,Week 4,Week 4,4,Middle,2,ALT,20,4\n1,Week 12,Week 12,12,End,3,AST,21,12\n' >a.csv
printf 'id,visit,named,n,shared,s,panel,k,z\n1,Week 2,Week 2,2,Start,1,HGB,1,2\n1,Week 8,Week 8,8,Middle,2,WBC,2,8\n' >b.csv
columns='id: id; visit: category; named: category(order: n); n: integer; shared: category(order: s); s: integer; panel: category(order: k); k: integer; z: integer'
cat >plan.sap <<END
trial t { subjects: p }
data p = read("p.csv") { id: id }
data a = read("a.csv") { $columns }
data b = read("b.csv") { $columns }
data kept = b where z > 0
data both = append(a, kept)
data more = append(both, a)
check natural = max(first(z from both by visit) over p) == 2 and max(last(z from both by visit) over p) == 12 { severity: error }
check ordered = max(first(z from both by named) over p) == 2 and max(last(z from both by named) over p) == 12 { severity: error }
check common = max(first(z from both by shared) over p) == 2 and max(last(z from both by shared) over p) == 12 { severity: error }
check nested = max(first(z from more by shared) over p) == 2 and max(first(z from more by visit) over p) == 2 { severity: error }
check panels = max(first(z from both by panel) over p) == 4 { severity: error }
END
expect 0 quickly "$SAPC" run plan.sap --out out
says 'the parts of `both` have no one order for `panel`' && says '1 warning'
