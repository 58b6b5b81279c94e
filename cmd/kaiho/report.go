package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/comparison"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/runstore"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
)

// maxNotes is the most disagreements that a terminal is shown.
const maxNotes = 10

func (a *app) reportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "report DIR",
		Short: "Rebuild an experiment's summary.csv and report.html from its results",
		Args:  arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			return a.writeComparison(&runstore.Folder{Path: args[0]})
		},
	}
}

// writeComparison saves the folder's summary and report, and prints its table.
func (a *app) writeComparison(folder *runstore.Folder) error {
	c, err := comparison.Load(folder)
	if err != nil {
		return err
	}
	if err := c.Save(folder); err != nil {
		return unfinished{err}
	}
	notes := skippedLines(c.Skipped())
	for _, text := range c.Disagreements[:min(len(c.Disagreements), maxNotes)] {
		notes = append(notes, "methods disagree on "+text)
	}
	total := fmt.Sprintf("%s recorded, %d answered", summary.Count(c.Recorded(), "run"), c.Answered())
	if c.Missing > 0 {
		total += fmt.Sprintf(", %d still to run", c.Missing)
	}
	notes = append(notes, fmt.Sprintf("%s; see %s and %s", total,
		filepath.Join(folder.Path, runstore.ReportFile), filepath.Join(folder.Path, runstore.SummaryFile)))
	return errors.Join(c.WriteTable(a.stdout), a.printNotes(notes))
}

func skippedLines(skipped []runstore.Skipped) (lines []string) {
	for _, pair := range skipped {
		lines = append(lines, fmt.Sprintf("skipped %s on %s: %s", pair.Method, pair.Problem, pair.Reason))
	}
	return lines
}

func (a *app) printNotes(lines []string) error {
	_, err := fmt.Fprintf(a.stdout, "\n%s\n", summary.Plain(strings.Join(lines, "\n")))
	return err
}
