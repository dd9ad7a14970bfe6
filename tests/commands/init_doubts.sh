# sapc init loses and merges nothing without a word, and finds the arm. The data are made up.
. tests/harness/tools.sh

# A remark in a column without a header; an arm called Total, under an unusual name; a column named as an output is.
printf '%s\n' id,Randomization,baseline, P1,Total,4, P2,Partial,5,withdrew P3,Partial,6, P4,Total,7, >people.csv
expect 0 "$SAPC" init people.csv -o people.sap
holds people.sap 'values past the last header are left out: of 1 row, first row 3'
holds people.sap 'randomization: category("Partial", "Total": "Total (arm)")'
expect 0 "$SAPC" check people.sap

# Two people with one number.
{ echo subject,zq,age && seq 40 | awk '{print $1 "," $1 % 2 "," 30 + $1}' && echo 7,0,71; } >twice.csv
expect 0 "$SAPC" init twice.csv -o twice.sap
holds twice.sap '`subject` is repeated for "7", with more than one `age`'
holds twice.sap 'zq: category("0", "1")  # guess, only from its equal groups'
expect 0 "$SAPC" run twice.sap
holds twice.sap 'row: id(rows: yes)'
holds out/report.txt '(N=41)'

printf '%s\n' 'id,arm,Pressure,' ',,sbp,dbp' 1,A,120,70 2,B,130,80 3,A,140,90 >merged.csv
expect 0 "$SAPC" init merged.csv
says 'the header may go on in the next row, which has "sbp" above numbers'

{ echo id,param,paramn,onset && seq 13 | awk '{print $1 ",P" $1 "," 20 - $1 ",2020-03" ($1 % 2 ? "" : "-15")}'; } >many.csv
expect 0 "$SAPC" init many.csv -o many.sap
holds many.sap 'param: category(order: paramn)'
holds many.sap 'onset: partial_date'
expect 0 "$SAPC" check many.sap

printf '%s\n' weight,weight 61,62 >twins.csv
expect 3 "$SAPC" init twins.csv
cp people.csv "$(printf 'a\tb.csv')"
expect 3 "$SAPC" init "$(printf 'a\tb.csv')"

# Aligned with spaces and gzipped, with numeric twins; and a file of each other new kind.
printf '%s\n' ' USUBJID  TRTP     TRTPN  AVISIT    AVISITN  COST' \
    ' 1 High 2 Screening -1 250.000' ' 1 High 2 Baseline 0 1.098.000' ' 2 Low 1 Screening -1 .' ' 2 Low 1 Baseline 0 3' |
    gzip >visits.txt.gz
expect 0 "$SAPC" init visits.txt.gz -o visits.sap
holds visits.sap 'data visits = read("visits.txt.gz", key: avisitn, separator: " ")'
holds visits.sap 'trtp: category("Low", "High")'
holds visits.sap 'avisit: category("Screening", "Baseline")'
holds visits.sap 'cost: integer(decimal: ",")'
echo 'value all_cost = sum(cost over visits) { decimals: 0 }' >>visits.sap
expect 0 "$SAPC" run visits.sap
holds out/results.csv 1348003

cp "$ROOT"/tests/fuzz/inputs/json/packed.dsjc "$ROOT"/tests/fuzz/inputs/xpt/version5.xpt \
    "$ROOT"/tests/fuzz/inputs/catalogue/formats.sas7bcat .
expect 0 "$SAPC" init packed.dsjc version5.xpt formats.sas7bcat -o mixed.sap
holds mixed.sap 'catalogue: "formats.sas7bcat"'
expect 0 "$SAPC" run mixed.sap
holds out/manifest.json formats.sas7bcat

printf '%s\n' 'field_name,form_name,field_type,text_validation_type' record,base,text, \
    weight,base,text,number_1dp_comma_decimal smoker,base,yesno, >dictionary.csv
printf '%s\n' record,weight,smoker '1,"70,5",1' 2,NASK,UNK '3,"64,2",0' >export.csv
expect 0 "$SAPC" init dictionary.csv export.csv
says 'weight: number(decimals: 1, decimal: ",", missing: ["NASK"])'
says 'smoker: yesno(missing: ["UNK"])'
