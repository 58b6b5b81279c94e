package yamldoc

import "slices"

// With returns a copy of the mapping n in which key holds value. A new key is
// placed where the value is. Trees are never changed, so they may share nodes.
func (n *Node) With(key string, value *Node) *Node {
	mapping, item := *n, *value
	mapping.Kind, mapping.Items = Mapping, slices.Clone(n.Items)
	item.Key = value.Scalar(key)
	if i := n.index(key); i >= 0 {
		item.Key, mapping.Items[i] = n.Items[i].Key, &item
	} else {
		mapping.Items = append(mapping.Items, &item)
	}
	return &mapping
}

// WithItem returns a copy of the list n in which item i, from 0, is value.
func (n *Node) WithItem(i int, value *Node) *Node {
	list, item := *n, *value
	list.Items = slices.Clone(n.Items)
	item.Key, list.Items[i] = nil, &item
	return &list
}

// Scalar returns a new scalar that stands where n does.
func (n *Node) Scalar(text string) *Node {
	return &Node{Kind: Scalar, Text: text, file: n.file, line: n.line, column: n.column}
}

// Mapping returns a new, empty mapping that stands where n does.
func (n *Node) Mapping() *Node {
	return &Node{Kind: Mapping, Key: n.Key, file: n.file, line: n.line, column: n.column}
}
