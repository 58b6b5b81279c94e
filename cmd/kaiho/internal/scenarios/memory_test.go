//go:build unix

package scenarios

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// residentKB returns the memory of a process and its children, or 0 without Linux's /proc.
func residentKB(pid int) (total int) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if _, after, ok := strings.Cut(string(status), "VmRSS:"); ok {
		total, _ = strconv.Atoi(strings.Fields(after)[0])
	}
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for _, field := range strings.Fields(string(children)) {
			child, _ := strconv.Atoi(field)
			total += residentKB(child)
		}
	}
	return total
}
