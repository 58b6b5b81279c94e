//go:build unix && !linux && !darwin

package host

import "os"

// killOnHangup has no means here: a plugin must see the end of its input.
func (g group) killOnHangup(*os.File) {}

// suspended cannot tell here, so a stopped plugin is found only by a cancel.
func (g group) suspended() bool { return false }
