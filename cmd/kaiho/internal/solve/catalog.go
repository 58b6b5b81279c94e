package solve

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

// catalogProcesses is how many plugins describe themselves at once. They mostly
// wait, so it exceeds the cores, and one that hangs does not hold up the rest.
const catalogProcesses = 16

// An Entry is an installed plugin, with its description or the reason for none.
type Entry struct {
	Name, Path  string
	Description core.Description
	Err         error
}

// Catalog asks every plugin on the search path to describe itself.
func Catalog(ctx context.Context, path []string) []Entry {
	installed := host.List(path)
	entries := make([]Entry, len(installed))
	var asking errgroup.Group
	asking.SetLimit(catalogProcesses)
	for i, plugin := range installed {
		asking.Go(func() error {
			entries[i] = Describe(ctx, plugin.Name, plugin.Path)
			return nil
		})
	}
	_ = asking.Wait() // each entry keeps its own error
	return entries
}

// Describe starts one plugin just long enough to have its description.
func Describe(ctx context.Context, name, executable string) Entry {
	plugin, err := host.Start(ctx, executable, host.Options{})
	if err != nil {
		return Entry{Name: name, Path: executable, Err: err}
	}
	defer stop(plugin)
	return Entry{Name: name, Path: executable, Description: plugin.Describe()}
}
