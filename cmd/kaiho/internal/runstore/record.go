package runstore

import (
	"time"

	"github.com/kaiho-opt/kaiho/core"
)

// Format is the version of a folder's manifest and of the "run" part of its records.
const Format = 1

// A Record is the file of one run: its result, as a solve prints it, and how it came about.
type Record struct {
	core.Result
	Run Provenance `json:"run"`
}

// Provenance is all that it takes to repeat a run.
type Provenance struct {
	Format int    `json:"format"`
	ID     string `json:"id"`
	// Problem is the file as the experiment names it, and ProblemSHA256 the digest
	// of the formulas and data that it came to.
	Problem       string `json:"problem"`
	ProblemSHA256 string `json:"problem_sha256"`
	// Config is the resolved YAML; only its method, for a Minibex or AMPL file.
	Config string            `json:"config"`
	Files  []FileDigest      `json:"files"`
	Sweep  map[string]string `json:"sweep,omitempty"`
	Repeat int               `json:"repeat"`
	Execution
}

// A FileDigest identifies the content of a file that was read.
type FileDigest struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// Execution is the part of a run's provenance that only the machine that ran it knows.
type Execution struct {
	Methods []Method `json:"methods"`
	Threads int      `json:"threads"`
	// TimeoutSeconds is the run's limit, 0 for none, and TimedOut says that it was reached.
	TimeoutSeconds float64 `json:"timeout_seconds"`
	TimedOut       bool    `json:"timed_out"`
	// Error is the whole message of a crash, a refusal or a failed check.
	Error   string    `json:"error,omitempty"`
	Started time.Time `json:"started"`
	// WallSeconds includes the transfer to the plugin and the host's check.
	WallSeconds float64 `json:"wall_seconds"`
	Machine     Machine `json:"machine"`
}

// A Method is one step of a run's chain, with the binary that served it.
type Method struct {
	Name    string       `json:"name"`
	Version string       `json:"version"`
	SHA256  string       `json:"sha256"`
	Options core.Options `json:"options"`
	Starts  int          `json:"starts,omitempty"`
	Seed    int64        `json:"seed"`
}

// Machine describes where a run took place.
type Machine struct {
	Host  string `json:"host"`
	OS    string `json:"os"`
	Arch  string `json:"arch"`
	Cores int    `json:"cores"`
	Kaiho string `json:"kaiho"`
}

// A Manifest is an experiment's grid as it last stood. The summary and the report
// are made from it and the records, without the problems or the plugins.
type Manifest struct {
	Format int    `json:"format"`
	Title  string `json:"title"`
	// Token tells this folder's work from others' on a shared server.
	Token string `json:"token"`
	// Sweep lists the swept paths.
	Sweep   []string  `json:"sweep"`
	Cells   []Cell    `json:"cells"`
	Skipped []Skipped `json:"skipped"`
}

// A Cell is one run of the grid. Cells that come to the same work share an ID.
type Cell struct {
	ID      string `json:"id"`
	Problem string `json:"problem"`
	// Instance is the same for the cells, all adjacent, that solve one problem with
	// the same swept values of its own.
	Instance int    `json:"instance"`
	Method   string `json:"method"`
	// Values holds the text of each swept value, or "" where a path does not apply.
	Values []string `json:"values"`
	Repeat int      `json:"repeat"`
}

// Skipped is a pair whose method does not take the problem.
type Skipped struct {
	Problem string `json:"problem"`
	Method  string `json:"method"`
	Reason  string `json:"reason"`
}
