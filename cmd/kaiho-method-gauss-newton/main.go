// Command kaiho-method-gauss-newton serves the gauss-newton method to a Kaiho host.
package main

import (
	"github.com/kaiho-opt/kaiho/plugins/gaussnewton"
	"github.com/kaiho-opt/kaiho/sdk"
)

func main() { sdk.Serve(gaussnewton.Method{}) }
