# A house style, chapters and prose, in each format, in shells and in a blinded run.
. tests/harness/tools.sh
cp "$ROOT/tests/report/house.sap" .
cat "$colon/data.sap" "$ROOT/tests/report/chapters.sap" >plan.sap
expect 0 quickly "$SAPC" build plan.sap -o program
run() { expect 0 ./program --data "$colon/data" "$@"; }
run --out out

as_text() {
    pdftotext -layout "out/$1.pdf" - | tr -s ' ' >pdf
    tr -s ' ' <"out/$1.txt" >txt
    unzip -p "out/$1.docx" 'word/*.xml' >docx
    pages=$(pdfinfo "out/$1.pdf" | sed -n 's/^Pages: *//p')
    [ $(($(grep -c '\\sectd' "out/$1.rtf") + $(grep -c '\\pagebb' "out/$1.rtf" || true))) = "$pages" ] ||
        fail "the pages of $1.rtf differ"
}

# Every page has the style's lines, and each page of a table has the footnotes that it needs.
as_text report
awk -v RS='\f' -v pages="$pages" '
    function wrong(what) { print "page " NR " " what; exit 1 }
    !NF { next }
    !index($0, "Protocol: COLON-1 Page " NR " of " pages) { wrong("has no header") }
    !/Confidential [0-9-]+ [0-9:]+ UTC/ { wrong("has no footer") }
    /summary baseline/ && !/Ages are in whole years/ { wrong("lacks the footnote") }
    /[^\n] \[a\]/ && !/\n ?\[a\] / { wrong("lacks the note of its mark") }
    /summary baseline/ { baseline++ }
    END { if (baseline < 3) wrong("ends too short a table") }' pdf
[ "$(grep -c 'Ages are in whole years' out/report.rtf)" = "$(grep -c 'Ages are in whole years' pdf)" ] || fail "the RTF's footnotes differ"
for format in pdf txt docx out/report.rtf out/report.html out/displays.tsv; do
    holds $format "Protocol: COLON-1"
    holds $format "All centres"
done
! grep -E ' 0 \(0\.0\)' txt || fail "a zero is not bare"
holds txt ">0.8"
pdffonts out/report.pdf | grep -q LiberationMono || fail "the PDF is not in Courier's stand-in"
holds docx "Courier New"
lacks txt "UTC"
holds txt "CHECK FAILED"

# The hazard ratio is that of R's coxph().
as_text report-committee
for format in pdf txt docx out/report-committee.rtf out/report-committee.html out/displays.tsv; do
    holds $format "Survival differed between the arms (p = 0.003). "
    holds $format "the hazard ratio was 0.690 (95% CI 0.546 to 0.870); see Table 1."
    holds $format "Table 1 of the full report describes"
    holds $format "Does not hold"
    holds $format "Appendix A. Survival curves"
done
holds txt "{Braces} stay"
holds txt "(p < 0.001)"
lacks txt "checks failed"
holds pdf "In the full report this is Table 4."
lacks txt "Source:"
[ "$pages" = 3 ] || fail "the results, the contents and two short chapters take $pages pages"
pdftotext -layout -l 1 out/report-committee.pdf - | grep -q "Survival differed" || fail "the results are not on the first page"
pdftotext -layout -f 2 -l 2 out/report-committee.pdf - | grep -q "Survival curves  *3$" || fail "the contents do not follow"

# QC sees a change of prose.
sed -i 's/describes the patients/shows the patients/' plan.sap
expect 1 quickly "$SAPC" run plan.sap --data "$colon/data" --out other --golden out
says "shows the patients"

run --only committee --out part
holds part/report-committee.txt "was 0.690"

run --blind masked --out masked
holds masked/report-committee.txt "Survival differed between the arms (p = 0.003)."
holds masked/report-committee.txt "A paragraph is withheld"
lacks masked/report-committee.txt "the hazard ratio was"
run --blind pooled --out pooled
lacks pooled/report-committee.txt "between the arms (p"

expect 0 ./program --shells --out shells
holds shells/report-committee.txt "Survival xxx between the arms (p = x.xxx)."
holds shells/report-committee.txt "the hazard ratio was x.xx (95% CI x.xx to x.xx)"
lacks shells/report-committee.txt "Does not hold"
