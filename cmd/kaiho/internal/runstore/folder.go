// Package runstore keeps an experiment's folder: its manifest, and one record for
// each run. Every file appears whole or not at all.
package runstore

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/kaiho-opt/kaiho/core"
)

// The names inside a folder.
const (
	SummaryFile  = "summary.csv"
	ReportFile   = "report.html"
	manifestFile = "experiment.json"
	runsFolder   = "runs"
	lockFile     = ".lock"
	// partialFolder holds files until they are whole.
	partialFolder = ".partial"
)

const (
	lockRetry = 100 * time.Millisecond
	// syncAfter is the cost of a run above which its record is flushed to the disk.
	// A cheaper one that a power cut damages is noticed, and run again.
	syncAfter = 0.25
)

// ErrDamaged marks a record that cannot be read as one.
var ErrDamaged = errors.New("not a whole record")

// A Folder is an experiment's output folder.
type Folder struct {
	Path string
	lock *flock.Flock
}

// Claim creates the folder if need be, and waits until no other process is
// running in it; waiting is called first if it has to. The lock ends with Release
// or with the process.
func Claim(ctx context.Context, path string, waiting func()) (*Folder, error) {
	f := &Folder{Path: path, lock: flock.New(filepath.Join(path, lockFile), flock.SetPermissions(0o666))}
	if err := f.refuseForeignFiles(); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Join(path, runsFolder), 0o777); err != nil {
		return nil, err
	}
	locked, err := f.lock.TryLock()
	if err == nil && !locked {
		waiting()
		_, err = f.lock.TryLockContext(ctx, lockRetry)
	}
	if err != nil {
		return nil, fmt.Errorf("locking %s: %w", path, err)
	}
	// What a killed process left half written is of no use.
	if err := os.RemoveAll(filepath.Join(path, partialFolder)); err != nil {
		return nil, errors.Join(err, f.lock.Unlock())
	}
	return f, nil
}

// refuseForeignFiles keeps an experiment from overwriting files that it did not write.
func (f *Folder) refuseForeignFiles() error {
	if _, err := os.Stat(filepath.Join(f.Path, lockFile)); err == nil {
		return nil
	}
	if _, err := f.Manifest(); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, name := range []string{SummaryFile, ReportFile} {
		if _, err := os.Stat(filepath.Join(f.Path, name)); err == nil {
			return fmt.Errorf("%s is not an experiment's folder, and its %s would be overwritten; choose another", f.Path, name)
		}
	}
	return nil
}

// Release lets another process claim the folder.
func (f *Folder) Release() {
	_ = os.Remove(filepath.Join(f.Path, partialFolder)) // only tidiness
	_ = f.lock.Unlock()                                 // the lock ends with the process in any case
}

// Manifest reads the folder's grid.
func (f *Folder) Manifest() (*Manifest, error) {
	path := filepath.Join(f.Path, manifestFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s is not an experiment's folder: %w", f.Path, err)
	}
	var m Manifest
	if err := errors.Join(checkFormat(data), json.Unmarshal(data, &m)); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if m.Format < 1 {
		return nil, fmt.Errorf("%s: not an experiment's manifest: it has no format", path)
	}
	for i, cell := range m.Cells {
		if !ValidID(cell.ID) || len(cell.Values) != len(m.Sweep) {
			return nil, fmt.Errorf("%s: cell %d is damaged; delete the file and run the experiment again, which keeps its results", path, i+1)
		}
	}
	return &m, nil
}

// SaveManifest stores the grid, with the token that the folder already has or a new one.
func (f *Folder) SaveManifest(m *Manifest) error {
	old, err := f.Manifest()
	if newer, ok := errors.AsType[*newerError](err); ok {
		return fmt.Errorf("%s: %w", f.Path, newer)
	}
	m.Format, m.Token = Format, rand.Text()
	if err == nil && ValidID(old.Token) {
		m.Token = old.Token
	}
	data, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return f.write(manifestFile, data, true)
}

// ValidID reports whether text is safe as a file's name and in a message's subject.
func ValidID(text string) bool {
	for _, r := range text {
		if (r < '0' || r > '9') && (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') {
			return false
		}
	}
	return text != ""
}

// RecordName returns the path of a run's record within a folder.
func RecordName(id string) string { return runsFolder + "/" + id + ".json" }

// Load reads a run's record. Its error wraps [fs.ErrNotExist] or [ErrDamaged]
// where the run is yet to be done.
func (f *Folder) Load(id string) (*Record, error) {
	path := filepath.Join(f.Path, RecordName(id))
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var record Record
	err = json.Unmarshal(data, &record)
	if err == nil && record.Format == core.ResultFormat && record.Run.Format == Format && record.Run.ID == id && record.Status.Known() {
		return &record, nil
	}
	if err := checkFormat(data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return nil, fmt.Errorf("%s: %w", path, ErrDamaged)
}

// Save stores a run's record.
func (f *Folder) Save(record *Record) error {
	var data bytes.Buffer
	encoder := json.NewEncoder(&data)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(record); err != nil {
		return err
	}
	return f.write(RecordName(record.Run.ID), data.Bytes(), record.Run.WallSeconds > syncAfter)
}

// WriteFile stores a file that is made from the records, such as the summary.
func (f *Folder) WriteFile(name string, data []byte) error { return f.write(name, data, false) }

// write fills a new file and then renames it, which is atomic.
func (f *Folder) write(name string, data []byte, sync bool) error {
	partial := filepath.Join(f.Path, partialFolder, rand.Text())
	file, err := os.Create(partial)
	if errors.Is(err, fs.ErrNotExist) {
		if err = os.MkdirAll(filepath.Dir(partial), 0o777); err == nil {
			file, err = os.Create(partial)
		}
	}
	if err == nil {
		if _, err = file.Write(data); err == nil && sync {
			err = file.Sync()
		}
		if err = errors.Join(err, file.Close()); err == nil {
			err = os.Rename(partial, filepath.Join(f.Path, name))
		}
	}
	if err != nil {
		_ = os.Remove(partial) // the next claim would
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			err = cause.Err
		}
		return fmt.Errorf("cannot write %s: %w", filepath.Join(f.Path, name), err)
	}
	return nil
}

// A newerError says that a file comes from a later Kaiho, and so must not be replaced.
type newerError struct{}

func (*newerError) Error() string { return "written by a newer version of Kaiho; upgrade to use it" }

// checkFormat reads only the versions of a manifest or a record.
func checkFormat(data []byte) error {
	var versions struct {
		Format int
		Run    *struct{ Format int }
	}
	if json.Unmarshal(data, &versions) != nil {
		return nil
	}
	if run := versions.Run; run == nil && versions.Format > Format || run != nil && (run.Format > Format || versions.Format > core.ResultFormat) {
		return &newerError{}
	}
	return nil
}
