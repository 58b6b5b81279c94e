package experiment

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/runstore"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
	"github.com/kaiho-opt/kaiho/core/protocol"
)

// An instance is a problem with its swept values, in the form that some methods take.
type instance struct {
	name     string
	document *config.Document
	// taker is one of those methods.
	taker    core.Description
	digest   string
	files    []runstore.FileDigest
	warnings []string
	// packed is the marshalled problem, or nil once the plan holds too many to keep.
	packed []byte
}

// keptBytes bounds the marshalled problems that a plan holds. The rest are read
// from their files again when they are needed.
const keptBytes = 32 << 20

func (p *planner) newInstance(name string, document *config.Document, loaded *config.Loaded, problem core.Problem) (*instance, error) {
	packed, err := protocol.MarshalProblem(problem)
	if err != nil {
		return nil, err
	}
	in := &instance{name: name, document: document, digest: Digest(packed), warnings: loaded.Warnings}
	if p.kept+len(packed) <= keptBytes {
		in.packed, p.kept = packed, p.kept+len(packed)
	}
	for _, path := range loaded.Files {
		file, ok := p.fileDigests[path]
		if !ok {
			if file.SHA256, err = host.SHA256(path); err != nil {
				return nil, err
			}
			if file.Path, err = filepath.Rel(filepath.Dir(p.file.path), path); err != nil {
				file.Path = path
			}
			file.Path = filepath.ToSlash(file.Path)
			p.fileDigests[path] = file
		}
		in.files = append(in.files, file)
	}
	return in, nil
}

// pack returns the marshalled problem, which is sure to be the one that was planned.
func (in *instance) pack() ([]byte, error) {
	if in.packed != nil {
		return in.packed, nil
	}
	loaded, err := in.document.Load()
	if err != nil {
		return nil, err
	}
	problem, err := solve.ProblemFor(loaded, in.taker)
	if err != nil {
		return nil, err
	}
	packed, err := protocol.MarshalProblem(problem)
	if err == nil && Digest(packed) != in.digest {
		err = fmt.Errorf("%s or its data changed during the experiment; run it again", in.name)
	}
	return packed, err
}

// Digest returns the SHA-256 of data in hexadecimal.
func Digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}
