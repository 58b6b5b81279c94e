package solve

import (
	"fmt"
	"math"
	"strconv"
	"time"
)

// ParseTimeout reads a duration such as 1m30s, or a number of seconds.
func ParseTimeout(text string) (time.Duration, error) {
	timeout, err := time.ParseDuration(text)
	if seconds, notNumber := strconv.ParseFloat(text, 64); notNumber == nil && math.Abs(seconds) < 1e9 {
		timeout, err = time.Duration(seconds*float64(time.Second)), nil
	}
	if err != nil || timeout < 0 {
		return 0, fmt.Errorf("%q is not a duration such as 500ms, 30s or 2h", text)
	}
	return timeout, nil
}
