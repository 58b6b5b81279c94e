// Command kaiho-method-penalty serves the penalty method to kaiho.
package main

import (
	"github.com/kaiho-opt/kaiho/plugins/penalty"
	"github.com/kaiho-opt/kaiho/sdk"
)

func main() { sdk.Serve(penalty.Method{}) }
