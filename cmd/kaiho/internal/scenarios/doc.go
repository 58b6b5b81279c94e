// Package scenarios tests the built kaiho as its users run it: commands, examples,
// experiments and clusters. It has no code of its own.
package scenarios
