package plugins_test

import (
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/activeset"
	"github.com/kaiho-opt/kaiho/plugins/bvls"
	"github.com/kaiho-opt/kaiho/plugins/gaussnewton"
	"github.com/kaiho-opt/kaiho/plugins/krawczyk"
	"github.com/kaiho-opt/kaiho/plugins/lppruning"
	"github.com/kaiho-opt/kaiho/plugins/penalty"
	"github.com/kaiho-opt/kaiho/plugins/sequentialadvance"
	"github.com/kaiho-opt/kaiho/sdk/methodtest"
)

func TestEveryMethodConformsInProcess(t *testing.T) {
	for _, method := range []core.Method{
		activeset.Method{}, bvls.Method{}, gaussnewton.Method{}, krawczyk.Method{},
		lppruning.Method{}, penalty.Method{}, sequentialadvance.Method{},
	} {
		t.Run(method.Describe().Name, func(t *testing.T) { methodtest.Run(t, method) })
	}
}
