// Command kaiho-method-active-set serves the active-set method as a plugin.
package main

import (
	"github.com/kaiho-opt/kaiho/plugins/activeset"
	"github.com/kaiho-opt/kaiho/sdk"
)

func main() { sdk.Serve(activeset.Method{}) }
