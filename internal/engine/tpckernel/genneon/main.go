// Command genneon generates the arm64 assembly of package tpckernel. Each kernel follows
// its twin in that package.
package main

import (
	"fmt"

	"github.com/striate-sim/striate/internal/base/neon"
)

func main() {
	update()
	classify()
	spread()
	collect()
	neon.Write("kernels_arm64.s")
}

// choose emits a body for each value that a register can have. Each must return.
func choose(name, register string, values []int, body func(value int)) {
	for i, value := range values {
		if next := fmt.Sprintf("%sNot%d", name, value); i < len(values)-1 {
			neon.Do("CMP $%d, %s; BNE %s", value, register, next)
			body(value)
			neon.Label(next)
		} else {
			body(value)
		}
	}
}
