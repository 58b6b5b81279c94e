// Package interval is rigorous interval arithmetic on float64.
package interval
