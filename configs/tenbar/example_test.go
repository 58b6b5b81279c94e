package tenbar_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kaiho-opt/kaiho/configs/tenbar"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
	"github.com/kaiho-opt/kaiho/plugins/activeset"
)

// The method is called in this process, and its answer is then checked.
func Example() {
	truss := tenbar.New()
	result, err := activeset.Method{}.Solve(context.Background(), core.Request{Problem: truss})
	if err != nil {
		log.Fatal(err)
	}
	if err := verify.Check(truss, result); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, check passed: %t\n", result.Status, result.Check.Passed)
	fmt.Printf("weight %.2f lb, areas %.2f\n", *result.Objective, result.X)
	for _, c := range result.Constraints {
		if c.Active {
			fmt.Printf("%s = %.0f\n", c.Name, c.Value)
		}
	}
	// Output:
	// optimal, check passed: true
	// weight 1593.18 lb, areas [7.94 0.10 8.06 3.94 0.10 0.10 5.74 5.57 5.57 0.10]
	// stress[1] = 25
	// stress[3] = -25
	// stress[4] = -25
	// stress[7] = 25
	// stress[8] = -25
	// stress[9] = 25
}

// With its own derivatives the truss needs far fewer evaluations.
func ExampleWithDerivatives() {
	truss := tenbar.WithDerivatives{Truss: tenbar.New()}
	result, err := activeset.Method{}.Solve(context.Background(), core.Request{Problem: truss})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.2f lb\n", result.Status, *result.Objective)
	// Output: optimal: 1593.18 lb
}
