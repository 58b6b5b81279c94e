//go:build unix

package scenarios

import (
	"html"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// render returns a page's DOM once headless Chromium has run its scripts.
func (s *stage) render(name string) string {
	s.Helper()
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		s.Skip("chromium is not installed")
	}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + s.TempDir(), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	browser := s.spawn(os.Environ(), chromium, append(args, "file://"+s.path(name))...)
	browser.expect(0)
	return browser.text()
}

// reader sorts the table of runs by b, both ways, then filters it and scrolls.
const reader = `<script>
const section = [...document.querySelectorAll("section")].find((s) => s.querySelector("h2").textContent === "Runs");
const headers = [...section.querySelectorAll("th")], b = headers.findIndex((h) => h.textContent === "b");
const body = section.querySelector("tbody"), seen = [], note = () => seen.push(body.rows[0].cells[b].textContent + "/" + body.rows.length);
headers[b].click(); note();
headers[b].click(); note();
const view = section.querySelector(".scroll");
view.scrollTop = view.scrollHeight; view.dispatchEvent(new Event("scroll")); note();
const filter = section.querySelector("input");
filter.value = "PENALTY"; filter.dispatchEvent(new Event("input")); note();
document.title = seen.join(" ");
</script>`

func TestReportInABrowser(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	s.write("<b>.yaml", s.read("pair.yaml"))
	s.write("grid.yaml", "experiment: {problems: <b>.yaml, methods: [bvls, penalty], repeats: 20, sweep: {problem.constants.b: [9, 100, -2]}}\n")
	s.start("run", "grid.yaml", "--out", "out").expect(0)
	dom := s.render("out/report.html")
	for _, want := range []string{"120 of 120 rows", "Methods disagree on &lt;b&gt;.yaml", "Time against b", "Performance profiles", "Convergence", "<svg"} {
		if !strings.Contains(dom, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if found := regexp.MustCompile(`<b>|\b(src|href)=`).FindString(dom); found != "" {
		t.Errorf("the page holds %q", found)
	}
	// The page's policy would refuse the reader's script.
	open := regexp.MustCompile(`<meta http-equiv[^>]*>`).ReplaceAllString(s.read("out/report.html"), "")
	s.write("driven.html", strings.Replace(open, "</body>", reader+"</body>", 1))
	title := regexp.MustCompile(`<title>(.*)</title>`).FindStringSubmatch(s.render("driven.html"))
	if want := "-2/100 100/100 100/120 100/60"; title == nil || html.UnescapeString(title[1]) != want {
		t.Errorf("first value and count of rows after each step: %q, want %q", title, want)
	}
}
