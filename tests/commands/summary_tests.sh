# A summary of two arms shows the test that the plan asks for, and not the test of all arms.
. tests/harness/tools.sh
cat >plan.sap <<'END'
trial apart { subjects: people; treatment: arm }
data people = read("people.csv") { id: id; arm: category("A", "B"); score: integer }
summary scores { variables: score; test: wilcoxon(exact: yes) }
END
printf '%s\n' id,arm,score 1,A,1 2,A,2 3,A,3 4,B,4 5,B,5 6,B,6 >people.csv
expect 0 "$SAPC" run plan.sap --data . --out out
# Two of the 20 ways to choose three are as extreme; Kruskal-Wallis gives 0.050.
grep -q '^score .* 0\.100' out/report.txt

# `only:` keeps a method from a type that it would take. A built variable is labelled in its dataset's block, and
# a table names the model that was fitted.
cat >plan.sap <<'END'
trial apart { subjects: people; treatment: arm }
data people = read("people.csv") { id: id; arm: category("A", "B"); score: integer }
derive high = score > 3
summary scores { variables: score, high; test: linear(only: number), fisher() }
data twice = expand(people, copy: ["First", "Second"]) { copy: "Which copy" }
summary copies { variables: twice.score; by: copy }
model odds "Odds by regression" = logistic(fallback: fisher())
analysis separated { endpoint: high; model: odds, chi_square() }
table gathered { rows: separated }
report { without: separated }
END
expect 0 "$SAPC" run plan.sap --data . --out out
holds out/results.csv "scores,,score,linear,,B vs A,,p,0.0213"
holds out/results.csv "scores,,high,fisher,,B vs A,,p,"
holds out/report.txt "Which copy: Second"
grep -q "^  Fisher's exact test (fallback) " out/report.txt
