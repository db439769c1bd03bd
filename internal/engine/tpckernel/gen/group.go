package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// group is an operand for each of the vectors that make up tpckernel.Lanes neurons. An
// update is one long chain of dependent instructions, so it is emitted for all of them in
// step, and the processor always has one that need not wait.
type group []op.Op

func (t target) ways() int { return 4 * tpckernel.Lanes / t.bytes }

// group returns fresh registers.
func (t target) group() (g group) {
	for range t.ways() {
		g = append(g, t.vector())
	}
	return g
}

// elements returns the addresses of a group in an array, from the element i on.
func (t target) elements(base, i reg.Register, elementBytes int) (g group) {
	for way := range t.ways() {
		g = append(g, op.Mem{Base: base, Index: i, Scale: uint8(elementBytes), Disp: way * t.bytes / 4 * elementBytes})
	}
	return g
}

// each emits an instruction for each vector. A group of one operand serves them all.
func (t target) each(instruction func(...op.Op), groups ...group) {
	for way := range t.ways() {
		var operands []op.Op
		for _, g := range groups {
			operands = append(operands, g[way%len(g)])
		}
		instruction(operands...)
	}
}
