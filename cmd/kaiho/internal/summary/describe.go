package summary

import (
	"fmt"
	"io"
	"strings"

	"github.com/kaiho-opt/kaiho/core"
)

// Shape says in a phrase what kind and size of problem a Spec describes.
func Shape(spec *core.Spec) string {
	parts := []string{Count(len(spec.Variables), "variable")}
	switch spec.Kind {
	case core.KindEquations:
		parts = append(parts, Count(spec.Residuals, "equation"))
	case core.KindLinear:
		parts = append(parts, Count(spec.Residuals, "row"))
	case core.KindLeastSquares, core.KindConstrainedLeastSquares:
		parts = append(parts, Count(spec.Residuals, "residual"))
	}
	if len(spec.Constraints) > 0 {
		parts = append(parts, Count(len(spec.Constraints), "constraint"))
	}
	return fmt.Sprintf("kind %s, with %s", spec.Kind, strings.Join(parts, ", "))
}

// Kinds lists the kinds of problem that a method takes.
func Kinds(description core.Description) string {
	kinds := make([]string, len(description.Kinds))
	for i, kind := range description.Kinds {
		kinds[i] = string(kind)
	}
	return strings.Join(kinds, ", ")
}

// Method writes a method's description, with its options and their defaults.
func Method(w io.Writer, description core.Description, path string) error {
	about := [][]string{
		{description.Name + " " + description.Version + ": " + description.Summary}, nil,
		{"kinds", Kinds(description)}, {"plugin", path}, nil,
	}
	if err := Table(w, "", about); err != nil {
		return err
	}
	if len(description.Options) == 0 {
		return Table(w, "", [][]string{{"It has no options."}})
	}
	rows := [][]string{{"option", "values", "default", "meaning"}}
	for _, option := range description.Options {
		rows = append(rows, []string{option.Name, values(option), fmt.Sprint(option.Default), option.Doc})
	}
	return Table(w, "", rows)
}

func values(option core.Option) string {
	if len(option.Choices) > 0 {
		return strings.Join(option.Choices, " | ")
	}
	text := string(option.Type)
	if option.Min != nil {
		text += " >= " + number(*option.Min, answerDigits)
	}
	if option.Max != nil {
		text += " <= " + number(*option.Max, answerDigits)
	}
	return text
}
