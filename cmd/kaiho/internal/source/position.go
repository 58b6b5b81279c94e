// Package source reads users' text files and names places in them.
package source

import (
	"fmt"
	"strconv"
)

// A Position is a place in a file or on the command line. Line and Column start
// at 1, and are 0 where there is none.
type Position struct {
	File         string
	Line, Column int
}

func (p Position) String() string {
	text := p.File
	if p.Line > 0 {
		text += ":" + strconv.Itoa(p.Line)
		if p.Column > 0 {
			text += ":" + strconv.Itoa(p.Column)
		}
	}
	return text
}

// Errorf returns an [Error] at p.
func (p Position) Errorf(format string, args ...any) error {
	return &Error{Position: p, Cause: fmt.Sprintf(format, args...)}
}

// An Error is bad input. It prints as file:line:column: cause.
type Error struct {
	Position Position
	Cause    string
}

func (e *Error) Error() string {
	if e.Position.File == "" {
		return e.Cause
	}
	return e.Position.String() + ": " + e.Cause
}
