package yamldoc

import (
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
)

const (
	// maxFileSize holds some hundred thousand formulas; bulk numbers belong in table files.
	maxFileSize = 16 << 20
	// maxNesting is ten times the depth of an ordinary config.
	maxNesting = 64
	// maxAliased and maxAliasedText bound the values that aliases copy, and their bytes.
	maxAliased     = 1_000_000
	maxAliasedText = maxFileSize

	nullTag  = "!!null"
	mergeTag = "!!merge"
)

// A file is the text that nodes came from. It has none for a command-line value.
type file struct{ name, text string }

// ReadFile reads a YAML file in any encoding that [source.Decode] detects.
func ReadFile(path string) (*Node, error) {
	data, err := source.ReadFile(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	text, err := source.Decode(path, data, "")
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse reads the one YAML document in the text of the named file.
func Parse(name, text string) (*Node, error) {
	text = plainSpaces(text)
	return parse(&file{name, text}, text)
}

// plainSpaces turns the no-break and full-width spaces that web pages and input
// methods leave into spaces, where they indent a line or follow a separator.
// Elsewhere they may be part of a name.
func plainSpaces(text string) string {
	separating := true
	return strings.Map(func(r rune) rune {
		if separating && unicode.Is(unicode.Zs, r) {
			return ' '
		}
		separating = r == '\n' || r == ':' || r == ',' || r == '-' && separating
		return r
	}, text)
}

// ParseValue reads a value from the command line. Its errors name origin, and no line.
func ParseValue(origin, text string) (*Node, error) { return parse(&file{name: origin}, text) }

func parse(f *file, text string) (*Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	root := &Node{file: f, line: 1, column: 1}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, f.syntaxError(decoder, err)
		}
		next, err := (&converter{file: f}).convert(document.Content[0], 0, false)
		switch {
		case err != nil:
			return nil, err
		case root.Kind == Null && next.Kind != Null:
			root = next
		case next.Kind != Null:
			return nil, next.Errorf("a second YAML document begins here; a file holds only one")
		}
	}
}

// A converter copies the parser's nodes within the limits.
type converter struct {
	file *file
	// alias is the outermost alias being expanded, or nil.
	alias                *yaml.Node
	aliased, aliasedText int
}

func (c *converter) errorf(at *yaml.Node, format string, args ...any) error {
	return c.file.position(at.Line, at.Column).Errorf(format, args...)
}

func (c *converter) convert(in *yaml.Node, depth int, inFlow bool) (*Node, error) {
	if depth > maxNesting {
		return nil, c.file.tooDeep(in.Line, in.Column)
	}
	if c.alias != nil {
		if c.aliased, c.aliasedText = c.aliased+1, c.aliasedText+len(in.Value); c.aliased > maxAliased || c.aliasedText > maxAliasedText {
			return nil, c.errorf(c.alias, "aliases expand past the limit of %d values or %d MiB", maxAliased, maxAliasedText>>20)
		}
	}
	if in.Kind == yaml.AliasNode {
		if c.alias == nil {
			c.alias = in
			defer func() { c.alias = nil }()
		}
		return c.convert(in.Alias, depth, inFlow)
	}
	if in.Style&yaml.TaggedStyle != 0 && !slices.Contains([]string{"!!str", "!!int", "!!float", "!!bool", nullTag, "!!seq", "!!map"}, in.Tag) {
		return nil, c.errorf(in, "the YAML tag %.40q is not supported", in.Tag)
	}
	n := &Node{file: c.file, line: in.Line, column: in.Column, style: in.Style, inFlow: inFlow}
	switch {
	case in.Kind == yaml.MappingNode:
		n.Kind = Mapping
		return n, c.fillMapping(n, in, depth)
	case in.Kind == yaml.SequenceNode:
		n.Kind, n.Items = List, make([]*Node, len(in.Content))
		for i, item := range in.Content {
			var err error
			if n.Items[i], err = c.convert(item, depth+1, in.Style&yaml.FlowStyle != 0); err != nil {
				return nil, err
			}
		}
	case in.Tag != nullTag:
		n.Kind, n.Text = Scalar, in.Value
	}
	return n, nil
}

func (c *converter) fillMapping(n *Node, in *yaml.Node, depth int) error {
	inFlow, keys := in.Style&yaml.FlowStyle != 0, map[string]*Node{}
	var merged []*Node
	for pair := range slices.Chunk(in.Content, 2) {
		key, err := c.convert(pair[0], depth+1, inFlow)
		if err != nil {
			return err
		}
		if key.Kind == Null {
			key.Kind, key.Text = Scalar, pair[0].Value
		}
		if key.Kind != Scalar {
			return key.Expected("a key")
		}
		if first := keys[key.Text]; first != nil {
			return key.Errorf("duplicate key %.40q; the first is on line %d", key.Text, first.line)
		}
		value, err := c.convert(pair[1], depth+1, inFlow)
		if err != nil {
			return err
		}
		value.Key, keys[key.Text] = key, key
		if pair[0].Tag == mergeTag {
			merged = value.AsList()
		} else {
			n.Items = append(n.Items, value)
		}
	}
	return merge(n, merged, keys)
}

// merge adds the entries of the mappings under "<<" whose keys are not yet taken.
func merge(n *Node, mappings []*Node, taken map[string]*Node) error {
	var inherited []*Node
	for _, mapping := range mappings {
		if mapping.Kind != Mapping {
			return mapping.Expected("a mapping to merge")
		}
		for _, item := range mapping.Items {
			if taken[item.Name()] == nil {
				inherited, taken[item.Name()] = append(inherited, item), item.Key
			}
		}
	}
	n.Items = append(inherited, n.Items...)
	return nil
}
