// Command kaiho-method-lp-pruning serves the lp-pruning method to a Kaiho host.
package main

import (
	"github.com/kaiho-opt/kaiho/plugins/lppruning"
	"github.com/kaiho-opt/kaiho/sdk"
)

func main() { sdk.Serve(lppruning.Method{}) }
