# sapc export, without R. `APPROVE=yes` renews tests/export/the_plan.R, which is the plan's part of the script.
. tests/harness/tools.sh
cp -R "$ROOT/tests/export/." .

expect 0 "$SAPC" export plan.sap --to r -o qc.R
sed -n '/^needed_packages/,/^}/p' qc.R >written.R
[ -z "${APPROVE-}" ] || cp written.R "$ROOT/tests/export/the_plan.R"
diff -u "$ROOT/tests/export/the_plan.R" written.R || fail "the script has changed"
! LC_ALL=C grep -n '[^ -~]' qc.R || fail "the script is not all ASCII"

# It has the functions that it reaches, and no others.
holds qc.R 'delimited_file <- function'
lacks qc.R 'haven::'
lacks qc.R 'episodes <- function'

refuses "name the language" "$SAPC" export plan.sap -o other.R
refuses "name the language" "$SAPC" export plan.sap --to sas -o other.R
refuses "name the language" "$SAPC" export plan.sap --to r
refuses "is left alone" "$SAPC" export plan.sap --to r -o plan.sap
refuses "is left alone" "$SAPC" export plan.sap --to r -o the_plan.R
refuses "is a folder" "$SAPC" export plan.sap --to r -o data
expect 0 "$SAPC" export plan.sap --to r -o qc.R

# What R does not honour is said, and is not passed over.
cat >other.sap <<'END'
trial t { subjects: d }
data d = read("d\".xpt", catalogue: "formats.sas7bcat") { id: id; from_day: date; to_day: date }
data e = read("e.dta") { id: id }
derive lasted = text(to_day - from_day)
END
expect 0 "$SAPC" export other.sap --to r -o other.R
holds other.R 'needed_packages <- "haven"'
holds other.R 'not_checked("the script does not honour `catalogue:` for d\".xpt")'
holds other.R 'not_checked("the script has no R for `text(to_day - from_day)`")'

# A partial file's coverage of the tables is counted by output.
expect 0 quickly "$SAPC" run plan.sap --out out
printf 'output,stat,value\nderive,value,3\n' >qc.csv
expect 0 "$SAPC" diff qc.csv out
says "that the tables show, 1 were compared ("
says "were not: "
says "from_r "

# A script's file says what it was run with, how long it is, and which outputs it has whole.
about() { printf '(script),,,,,,%s,%s,absent,%s,\n' "$@"; }
script_file() {
    echo output,population,endpoint,model,by,group,level,stat,value,display,tolerance
    about "" begin "" limit input "$1" "$2" whole ""
    grep -E '^(derive,|from_r,,,,,Total,,)' out/results.csv | cut -d , -f 1-9 | sed 's/$/,,/' | tee rows
    about "" end "$(wc -l <rows)"
}
script_file 2 derive >qc.csv
expect 0 "$SAPC" diff qc.csv out
sed '$d' qc.csv >short.csv
expect 1 "$SAPC" diff short.csv out
says "short.csv is cut short"
sed '/^derive,/d' qc.csv >fewer.csv
expect 1 "$SAPC" diff out fewer.csv
says "not the number that the script wrote"
script_file 3 derive >qc.csv
expect 1 "$SAPC" diff qc.csv out
says 'The input `limit` differs: 3 in qc.csv, and 2 in the run.'
script_file 2 from_r >qc.csv
expect 1 "$SAPC" diff qc.csv out
says "added     from_r"

# Equal numbers are one level with a plain name, and a listing's cells are not said to be compared.
cd "$SCRATCH" && cp -R "$ROOT/tests/export/codes" coded && cd coded
expect 0 quickly "$SAPC" run plan.sap --out out
printf '%s\n' output,endpoint,level,stat,value columns,change,0.3,count,3 columns,flag,No,count,1 listed,,,rows,4 >qc.csv
expect 0 "$SAPC" diff qc.csv out
says "The cells of listings are not results, and were not compared: listed."
