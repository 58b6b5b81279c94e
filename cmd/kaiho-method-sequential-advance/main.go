// Command kaiho-method-sequential-advance serves the sequential-advance method to kaiho.
package main

import (
	"github.com/kaiho-opt/kaiho/plugins/sequentialadvance"
	"github.com/kaiho-opt/kaiho/sdk"
)

func main() { sdk.Serve(sequentialadvance.Method{}) }
