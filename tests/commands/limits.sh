# Past each stated limit comes a clear refusal, within 256 MiB of memory and ten seconds of processor time.
. tests/harness/tools.sh

# The sanitizers reserve more address space than any cap would allow.
memory=262144
! is_sanitized || memory=unlimited
capped() { (ulimit -t 10 && ulimit -v $memory && exec "$@"); }

repeat() { awk -v n="$1" -v text="$2" 'BEGIN { for (i = 1; i <= n; i++) printf text, i, i + 1, i + 1 }'; }

# plan_refused TEXT: for the plan on standard input.
plan_refused() {
    cat >plan.sap
    expect 2 capped "$SAPC" check plan.sap
    says "$1"
}

people='trial t { subjects: d }
data d = read("d.csv") { id: id; x: number }'

truncate -s 1G large.sap
expect 2 capped "$SAPC" check large.sap
says '8 MiB'
echo 'include "large.sap"' | plan_refused '8 MiB'
for i in $(seq 201); do echo "include \"$((i + 1)).sap\"" >"$i.sap"; done
echo 'include "1.sap"' | plan_refused 'at most 200 files'
echo "value $(repeat 129 a) = 1" | plan_refused 'at most 128 characters'
echo "value v = $(repeat 100000 '(')1$(repeat 100000 ')')" | plan_refused 500
echo "value v = 1$(repeat 100000 ' + 1')" | plan_refused 500
echo "value v = max([1$(repeat 5000 ', 1')])" | plan_refused 'more than 5000 items'
{ repeat 9000 'value v%d = v%d\n' && echo 'value v9001 = 1'; } | plan_refused 2000
echo "$people
derive y = $(repeat 17 'sum(')x$(repeat 17 ' over d)')" | plan_refused 'nested at most 16 deep'
{ repeat 40 'define f%d(a) = f%d(a) + f%d(a)\n' && echo 'define f41(a) = a; value v = f1(1)'; } |
    plan_refused 50000
{ repeat 11 'define f%d(a) = f%d(a) + f%d(a)\n' && echo 'define f12(a) = a' && repeat 2000 'value v%d = f1(1)\n'; } |
    plan_refused 'over 500000 parts'
echo "$people
$(repeat 20 'derive x%d = x\n')
analysis a { endpoint: x; treatment: none; model: linear(adjust: $(repeat 19 'x%d * ')x20) }" |
    plan_refused 'at most 1000 terms'
repeat 380000 'value v%d = 1\n' | plan_refused 'at most 500000 words'
repeat 10001 'value v%d = 1\n' | plan_refused 'at most 10000 declarations'
repeat 10000 'value v%d = unknown\n' | plan_refused 'only the first 200 errors'

# A long chain of declarations, each made from the last, costs memory in proportion.
{
    echo "$people; summary s1001 { variables: x }; model m1001 = linear(); model f1001 = linear()"
    repeat 1000 'summary s%d { like: s%d }\n'
    repeat 1000 'model m%d = m%d(adjust: x)\n' | sort -k2.2nr
    repeat 1000 'model f%d = linear(fallback: f%d)\n' | sort -k2.2nr
} >plan.sap
expect 0 capped "$SAPC" check plan.sap

echo "$people
value v = mean(x over d)" >plan.sap
expect 0 "$SAPC" build plan.sap -o program

# data_refused TEXT: d.csv is refused by a trial's program and by sapc init.
data_refused() {
    expect 3 capped ./program --data . --threads 2
    says "$1"
    expect 3 capped "$SAPC" init d.csv
    says "$1"
}

bytes() { head -c "$1" /dev/zero | tr '\0' "$2"; }

truncate -s 33G d.csv
data_refused 'larger than the limit of 32 GiB'
printf 'id,x\n1,2\n2,"' >d.csv && truncate -s 4G d.csv
data_refused 'd.csv:3: error: the row is longer than the limit of 16 MiB'
{ printf 'id,x\n1,' && bytes 1048577 1; } >d.csv
data_refused 'longer than the limit of 1 MiB'
{ printf 'id,x' && bytes 4000000 ,; } >d.csv
data_refused 'more columns than the limit of 100000'
{ bytes 1001 '\n' && printf 'id,x\n1,2\n'; } >d.csv
data_refused 'no row names any column'

awk 'BEGIN { print "id,arm,y,centre,ward"; for (i = 0; i < 6000; i++) print i "," i % 2 "," i % 7 ",c" int(i / 2) ",w" i % 400 }' >wide.csv
cat >plan.sap <<'END'
trial t { subjects: p; treatment: arm }
data p = read("wide.csv") { id: id; arm: category("0", "1"); y: integer; centre: category; ward: category }
analysis adjusted { endpoint: y; model: quantile_regression(adjust: centre, se: kernel) }
analysis subgroups { endpoint: y; model: linear(); subgroups: centre }
analysis imputed { endpoint: y; model: linear(); missing: multiple_imputation(predictors: centre, imputations: 2) }
value crossed = count_distinct(cross(centre, ward) over p)
END
expect 0 quickly "$SAPC" build plan.sap -o program
expect 3 capped ./program --only crossed && says '1200000 levels, and the limit is 1000000'
sed -i '$d' plan.sap
expect 0 quickly "$SAPC" build plan.sap -o program
for output in adjusted subgroups imputed; do
    expect 3 capped ./program --only $output
    says '`centre` has 3000 levels' && says 'the limit is 2500'
done
