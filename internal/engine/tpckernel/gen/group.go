package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// group is an operand for each of a few vectors that are worked on side by side.
type group []op.Op

// group returns fresh registers.
func (t target) group(vectors int) (g group) {
	for range vectors {
		g = append(g, t.vector())
	}
	return g
}

// elements returns the addresses of a group in an array, from the element i on.
func (t target) elements(vectors int, base, i reg.Register, elementBytes int) (g group) {
	for way := range vectors {
		g = append(g, op.Mem{Base: base, Index: i, Scale: uint8(elementBytes), Disp: way * t.bytes / 4 * elementBytes})
	}
	return g
}

// movedBy returns addresses that lie so many bytes further on.
func (g group) movedBy(bytes int) (moved group) {
	for _, address := range g {
		moved = append(moved, address.(op.Mem).Offset(bytes))
	}
	return moved
}

// each emits an instruction for each vector of the last group. A group of one operand serves them all.
func each(instruction func(...op.Op), groups ...group) {
	for way := range groups[len(groups)-1] {
		var operands []op.Op
		for _, g := range groups {
			operands = append(operands, g[way%len(g)])
		}
		instruction(operands...)
	}
}
