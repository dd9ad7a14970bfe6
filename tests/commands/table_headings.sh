# No number stands under a heading or an N, or beside a count, that is not its own. The data are made up.
. tests/harness/tools.sh
mkdir data
cat >data/people.csv <<'END'
id,arm,diet,sex,x,y,gappy,ill
1,P,N,F,1,1,1,yes
2,P,Y,F,2,3,3,no
3,P,N,M,3,2,2,no
4,P,Y,M,4,4,4,no
5,L,N,F,2,2,2,yes
6,L,Y,F,3,4,4,no
7,L,N,M,5,7,7,yes
8,L,Y,M,6,9,9,no
9,H,N,F,4,3,3,yes
10,H,Y,F,5,5,5,yes
11,H,N,M,7,12,12,yes
12,H,N,M,8,14,14,no
13,H,N,F,6,4,,no
END
cat >data/other.csv <<'END'
endpoint,by,group,stat,value
y,,L vs P,estimate,1.5
y,,H vs P,estimate,2.5
y,,H vs P,p,0.04
y,site=North,H vs P,estimate,3.5
Pain,,H vs L,estimate,4.5
END
cat >plan.sap <<'END'
trial small { subjects: people; treatment: arm }
data people = read("people.csv") {
  id: id; arm: category("P", "L", "H"); diet: category("N", "Y"); sex: category("F", "M")
  x: integer; y: integer; gappy: integer; ill: yesno
}
define bare = cell("Effect", "{estimate}")

analysis standardised { endpoint: ill; model: logistic(adjust: x, marginal: yes) }
analysis crude { endpoint: ill; model: risk_difference() }
table risks { cells: of(standardised, per_arm, count_percent) "Model", of(crude, per_arm) "Crude" }
table risk_rows { rows: standardised }

summary means { variables: y }
analysis pairs { endpoint: y; model: linear(); contrasts: pairwise }
analysis slope { endpoint: y; treatment: x; model: linear() }
table named { cells: of(means, mean), of(pairs["L vs P"], bare), of(pairs["H vs L"], bare), of(slope, bare) }
table noted { cells: of(means, mean), of(pairs["H vs L"], "Gain": bare), of(slope, "Trend": p), of(pairs["L vs P"], p_overall) }

analysis factorial { endpoint: y; treatment: arm, diet; model: linear() }
analysis dieted { endpoint: y; treatment: diet; model: linear() }
table factors { cells: of(factorial, n, p_overall) "Both", of(dieted, p_overall) "Diet" }

summary sexes { variables: y; by: sex; down: sex, arm, subjects; show: mean; columns: total }
summary men { variables: y; where: sex == "M" }
table parts { cells: of(sexes["sex=F"], n) "Women", of(men, n) "Men"; across: part, arm }
table lines { cells: of(sexes["sex=F"], n) "Women", of(men, n) "Men" }
table blocks { columns: sexes["sex=F"] "Women"; show: n }

analysis pooled { endpoint: gappy; model: linear(); margin: 9; benefit: lower; by: sex; pool: yes }
analysis grouped { endpoint: y; model: linear(); margin: 9; benefit: lower; subgroups: sex }
analysis shifted {
  endpoint: gappy; model: linear(); margin: 15; benefit: lower
  missing: multiple_imputation(predictors: x, imputations: 5, delta: [0, 50])
}
table pooled_cells { cells: of(pooled, effect) }
table pooled_rows { rows: pooled }
table grouped_cells { cells: of(grouped["sex"], bare) }
table grouped_rows { rows: grouped["sex"] }
table shifted_cells { cells: of(shifted, bare) }
table shifted_rows { rows: shifted }

external other = read("other.csv") { effect: "Gain" }
table outside {
  cells: of(means, mean), of(other["y"], effect, p) "Whole", of(other["site=North"], effect) "North",
    of(other["Pain"].estimate) "Pain", of(other["Misspelt"], effect) "None"
}
END
expect 0 quickly "$SAPC" build plan.sap -o program
expect 0 ./program --data data --out out

# The risks and p-values are R's, from glm, predict, anova and drop1.
shows out risks <<'END'
|P (N=4)|L (N=4)|H (N=5)
Model|||
  Risk, % (SE) [a]|12.0 (10.7)|46.3 (18.3)|79.1 (12.1)
  n (%) [a]|1 (25.0)|2 (50.0)|3 (60.0)
Crude, n (%)|1 (25.0) [b]|2 (50.0)|3 (60.0)
END
holds out/report.txt "Risk, % (SE)"
shows out named <<'END'
|P (N=4)|L (N=4)|H (N=5)|All arms
Mean|2.5|5.5|7.6|
Effect||3.00||
vs L||||
  Effect|||2.10|
x, per unit||||
  Effect||||1.70
END
shows out noted <<'END'
|P (N=4)|L (N=4)|H (N=5)
Mean|2.5|5.5|7.6
Gain|||2.10 [a]
Trend|||<0.001 [b]
Overall p-value|||0.168
END
holds out/report.txt "Comparison: H vs L."
holds out/report.txt "Comparison: x, per unit."
shows out factors <<'END'
|P (N=4)|L (N=4)|H (N=5)|N (N=8)|Y (N=5)
Both|||||
  n|4|4|5|8|5
  arm|||||
    Overall p-value|||0.202 [a]||
  diet|||||
    Overall p-value|||||0.833
Diet|||||
  p-value|||||0.798
END

# An arm's N stands over its subgroups, and never under one.
shows out sexes <<'END'
sex|Mean
F|
  Total|3.1
M|
  Total|8.0
END
shows out parts <<'END'
|Women: P|Women: L|Women: H|Men: P|Men: L|Men: H
n|2|2|3|2|2|2
END
shows out lines <<'END'
|P (N=4)|L (N=4)|H (N=5)
Women, n|2|2|3
Men, n|2|2|2
END
shows out blocks <<'END'
|Women: P|Women: L|Women: H
y|||
  sex: F, n|2|2|3
END

shows out outside <<'END'
|P (N=4)|L (N=4)|H (N=5)
y, mean|2.5|5.5|7.6
Whole|||
  Gain||1.50|2.50
  p-value|||0.040
North|||
  Gain|||3.50
Pain|||
  vs L|||
    Estimate|||4.50
END
holds out/report.txt "None: there are no results"

# judges OUTPUT VERDICTS [THOSE OF ROWS]: its footnotes give those of L and H against P, in order, and count the rows
# left out, unless n is shown. Footnotes that are then alike are one.
judges() {
    for table in "$1_cells" "$1_rows"; do
        [ "$table" = "$1_cells" ] && wanted=$2 || wanted=${3-$2}
        said=$(awk -F '\t' -v name="$table" '$1 == "display" { on = $2 == name } on && $1 == "footnote"' out/displays.tsv |
            grep -oE 'left out: [0-9]+|is (not )?met\.' | tr '\n' ' ')
        [ "$said" = "$wanted " ] || fail "$table says: $said"
    done
}
judges pooled "left out: 1 is met. is met. is not met. is not met. is met. is met." "is met. is met. is not met. is not met."
judges grouped "is met. is met. is met. is not met."
judges shifted "is met. is met. is not met. is not met."
