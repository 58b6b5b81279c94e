// Command kaiho-method-bvls serves the bvls method to kaiho.
package main

import (
	"github.com/kaiho-opt/kaiho/plugins/bvls"
	"github.com/kaiho-opt/kaiho/sdk"
)

func main() { sdk.Serve(bvls.Method{}) }
