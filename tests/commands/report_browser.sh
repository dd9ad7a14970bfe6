# The HTML report as a browser lays it out. A script, added to a copy of the file, measures it.
. tests/harness/tools.sh
browser=$(command -v chromium || command -v chromium-browser) || { echo "there is no chromium; see tools/setup browser" && exit 77; }
cp "$ROOT/tests/report/house.sap" .
cat "$colon/data.sap" "$ROOT/tests/report/chapters.sap" >plan.sap
expect 0 quickly "$SAPC" run plan.sap --data "$colon/data" --out out

cat >probe <<'SCRIPT'
<script>
const faults = [];
const box = (element) => element.getBoundingClientRect();
const inView = (b) => b.height > 0 && b.top >= 0 && b.top < innerHeight && b.left >= 0 && b.right <= innerWidth;
const nav = document.querySelector("nav"), isWide = innerWidth >= 1000;
const links = [...nav.querySelectorAll("a")];
for (const link of links) {
  link.click();
  const title = document.querySelector(link.hash + " h2");
  if (!inView(box(title))) faults.push(link.hash + " is not reached");
  if (!inView(box(isWide ? link : document.querySelector(".to-contents")))) faults.push("no contents at " + link.hash);
  if (isWide && box(title).left < box(nav).right) faults.push("the contents cover " + link.hash);
}
if (links.length < 5 || scrollY === 0) faults.push("nothing was scrolled");
if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is wider than the window");
for (const cell of document.querySelectorAll("td, th"))
  if (cell.scrollWidth > cell.clientWidth + 1) faults.push("a cell overflows: " + cell.textContent);
if (!(box(document.querySelector("figure svg")).height > 100)) faults.push("the figure has no size");
document.body.textContent = "verdict: " + (faults.join("; ") || "sound") + (isWide ? ", wide" : ", narrow");
</script>
SCRIPT

as_root=
[ "$(id -u)" != 0 ] || as_root=--no-sandbox

# measure FILE WIDTH VERDICT
measure() {
    cat "out/$1" probe >page.html
    "$browser" --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --host-resolver-rules='MAP * ~NOTFOUND' $as_root \
        --user-data-dir="$PWD/profile" --window-size="$2,700" --dump-dom "file://$PWD/page.html" >dom 2>errors ||
        fail "chromium failed: $(tail -n 5 errors)"
    grep -qF "verdict: sound, $3" dom || fail "$1, $2 wide: $(grep -o 'verdict: [^"]*' dom | cut -c 1-500)"
}
measure report.html 1400 wide
measure report-committee.html 600 narrow
