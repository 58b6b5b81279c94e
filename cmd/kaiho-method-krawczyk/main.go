// Command kaiho-method-krawczyk serves the krawczyk method to a Kaiho host.
package main

import (
	"github.com/kaiho-opt/kaiho/plugins/krawczyk"
	"github.com/kaiho-opt/kaiho/sdk"
)

func main() { sdk.Serve(krawczyk.Method{}) }
