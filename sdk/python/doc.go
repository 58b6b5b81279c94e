// Package python has no Go code. Its folder holds a module for writing plugins in
// Python, a plugin that offers SciPy's solvers, and their tests; see docs/python.md.
package python

//go:generate protoc --proto_path=../../core/protocol --python_out=kaiho --pyi_out=kaiho kaiho.proto
