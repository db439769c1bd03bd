package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// spreader holds the operands of Spread. The ring and the matrix move along the columns.
type spreader struct {
	target
	ring, matrix, width, spikesEnd, spikes, slots reg.Register
}

// spread emits the twin of Spread, once for each number of slots. A shuffle turns two
// codes into a 1 in the low or the high half of a byte, so one addition counts both.
func (t target) spread() {
	s := spreader{target: t, ring: load(asm.Param("ring")), matrix: load(asm.Param("matrix")), width: load(asm.Param("width"))}
	s.spikesEnd, s.spikes, s.slots = load(asm.Param("spiking").Base()), load(asm.Param("spiking").Len()), load(asm.Param("slots").Base())
	asm.LEAQ(op.Mem{Base: s.spikesEnd, Index: s.spikes, Scale: 4}, s.spikesEnd)
	asm.NEGQ(s.spikes) // An index that rises to zero needs no comparison.
	left := copyOf(s.width)
	var counts []int
	for count := tpckernel.MaxCodes; count > 0; count-- {
		counts = append(counts, count)
	}
	choose(t.name+"slots", load(asm.Param("slots").Len()), counts, func(count int) {
		two, one, done := fmt.Sprint(t.name, "two", count), fmt.Sprint(t.name, "one", count), fmt.Sprint(t.name, "done", count)
		asm.Label(two)
		asm.SUBQ(op.U32(2*t.bytes), left)
		asm.JLT(op.LabelRef(one))
		s.columns(count, 2)
		asm.ADDQ(op.U32(2*t.bytes), s.matrix)
		asm.ADDQ(op.U32(2*t.bytes), s.ring)
		asm.JMP(op.LabelRef(two))
		asm.Label(one)
		asm.ADDQ(op.U8(t.bytes), left)
		asm.JNE(op.LabelRef(done))
		s.columns(count, 1)
		asm.Label(done)
		finish()
	})
}

// columns delivers all spikes to some vectors of columns.
func (s spreader) columns(slots, vectors int) {
	var tables []reg.VecVirtual // For each pair of codes.
	for code := 1; code <= slots; code += 2 {
		var words [4]uint32
		words[code/4] |= 1 << (8 * (code % 4))
		words[(code+1)/4] |= 16 << (8 * ((code + 1) % 4))
		tables = append(tables, s.repeated(16, constant(fmt.Sprint("pair", code/2), words[:]...)))
	}
	sums := make([][]reg.VecVirtual, len(tables))
	for pair := range sums {
		for range vectors {
			sums[pair] = append(sums[pair], s.zeros())
		}
	}
	label, spike, at, part := fmt.Sprintf("%srows%dx%d", s.name, slots, vectors), copyOf(s.spikes), asm.GP64(), s.vector()
	asm.Label(label)
	asm.MOVLQSX(op.Mem{Base: s.spikesEnd, Index: spike, Scale: 4}, at)
	asm.IMULQ(s.width, at)
	asm.ADDQ(s.matrix, at)
	for pair, table := range tables {
		for v, sum := range sums[pair] {
			asm.VPSHUFB(op.Mem{Base: at, Disp: v * s.bytes}, table, part)
			asm.VPADDB(part, sum, sum)
		}
	}
	asm.INCQ(spike)
	asm.JNE(op.LabelRef(label))

	lowHalves := s.repeated(4, constant("lowHalves", 0x0F0F0F0F))
	for slot := range slots {
		asm.MOVLQSX(op.Mem{Base: s.slots, Disp: 4 * slot}, at)
		for v, sum := range sums[slot/2] {
			cells, counts := op.Mem{Base: s.ring, Index: at, Scale: 1, Disp: v * s.bytes}, sum
			if slot%2 == 1 {
				asm.VPSRLW(op.U8(4), sum, sum)
			}
			if slot%2 == 1 || slot < slots-1 { // A last slot on its own has no high halves beside it.
				asm.VANDPS(lowHalves, sum, part)
				counts = part
			}
			asm.VPADDB(cells, counts, part)
			move(part, cells)
		}
	}
}
