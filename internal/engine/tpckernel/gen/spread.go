package main

import (
	"fmt"
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// spreader holds the operands of spreadPortable's twin. The ring and the matrix move along the columns.
type spreader struct {
	target
	ring, matrix, width, spikesEnd, spikes, slots reg.Register
}

// run emits the twin of MatrixRing.Run. A step takes about 100 ns, so calling a
// kernel for each part of it would cost a tenth more.
func (t target) run() {
	var m tpckernel.Matrix
	label := func(name string) string { return t.name + name }
	ring := func() gotypes.Component { return asm.Dereference(asm.Param("r")) }
	log := func() gotypes.Component { return asm.Dereference(asm.Param("log")) }
	// What lasts from step to step: the next places for a spike and for an end, and the number of spikes.
	spike, end, total, spikesEnd, endsEnd := load(log().Field("Spikes").Base()), asm.AllocLocal(8), asm.AllocLocal(8), asm.AllocLocal(8), asm.AllocLocal(8)
	first, last := bounds(asm.Param("ends"), 4)
	asm.MOVQ(first, end)
	asm.MOVQ(last, endsEnd)
	asm.MOVQ(op.U32(0), total)
	present := func() reg.Register {
		r := ring()
		cells := load(r.Field("Cells").Base())
		asm.ADDQ(addressOf(r.Field("At")), cells)
		return cells
	}

	asm.Label(label("step"))
	count := t.updateFew(asm.Dereference(asm.Param("n")), present(), spike)
	asm.ADDQ(count, total)
	asm.SHLQ(op.U8(2), count)
	asm.JEQ(op.LabelRef(label("moveOn")))
	asm.ADDQ(spike, count)
	asm.MOVQ(count, spikesEnd)

	asm.Label(label("spikes"))
	spikes := copyOf(spike)
	asm.ADDQ(op.U8(4*tpckernel.MaxSpikes), spike)
	asm.CMPQ(spike, spikesEnd)
	asm.CMOVQHI(spikesEnd, spike)
	asm.SUBQ(spike, spikes) // An index that rises to zero needs no comparison.
	matrix, matrices := load(ring().Field("Matrices").Base()), asm.AllocLocal(8)
	asm.MOVQ(load(ring().Field("Matrices").Len()), matrices)
	asm.Label(label("matrices"))
	s := spreader{target: t, ring: present(), width: load(ring().Field("Width")), spikes: spikes, spikesEnd: spike}
	s.matrix, s.slots = copyOf(op.Mem{Base: matrix, Disp: int(unsafe.Offsetof(m.Codes))}), copyOf(op.Mem{Base: matrix, Disp: int(unsafe.Offsetof(m.Slots))})
	s.spread(op.Mem{Base: matrix, Disp: int(unsafe.Offsetof(m.Slots)) + 8})
	asm.ADDQ(op.U8(unsafe.Sizeof(m)), matrix)
	asm.DECQ(matrices)
	asm.JNE(op.LabelRef(label("matrices")))
	asm.CMPQ(spike, spikesEnd)
	asm.JCS(op.LabelRef(label("spikes")))

	asm.Label(label("moveOn"))
	r := ring()
	asm.ADDQ(load(r.Field("SlotCells")), addressOf(r.Field("At")))
	next, spikesSoFar := copyOf(end), copyOf(total)
	asm.MOVL(spikesSoFar.As32(), op.Mem{Base: next})
	asm.ADDQ(op.U8(4), next)
	asm.MOVQ(next, end)
	asm.CMPQ(spikesSoFar, addressOf(log().Field("Full")))
	asm.JGE(op.LabelRef(label("done")))
	asm.CMPQ(next, endsEnd)
	asm.JCS(op.LabelRef(label("step")))
	asm.Label(label("done"))
	asm.SUBQ(load(asm.Param("ends").Base()), next)
	asm.SHRQ(op.U8(2), next)
	asm.Store(next, asm.ReturnIndex(0))
	finish()
}

// spread emits the twin of spreadPortable, once for each number of slots. A shuffle turns two
// codes into a 1 in the low or the high half of a byte, so one addition counts both.
func (s spreader) spread(slots op.Mem) {
	t := s.target
	left := copyOf(s.width)
	var counts []int
	for count := tpckernel.MaxCodes; count > 0; count-- {
		counts = append(counts, count)
	}
	choose(t.name+"slots", copyOf(slots), counts, func(count int) {
		two, one, done := fmt.Sprint(t.name, "two", count), fmt.Sprint(t.name, "one", count), t.name+"spread"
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
		asm.JMP(op.LabelRef(done))
	})
	asm.Label(t.name + "spread")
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
	asm.MOVLQSX(op.Mem{Base: s.spikesEnd, Index: spike, Scale: 1}, at)
	asm.IMULQ(s.width, at)
	asm.ADDQ(s.matrix, at)
	for pair, table := range tables {
		for v, sum := range sums[pair] {
			asm.VPSHUFB(op.Mem{Base: at, Disp: v * s.bytes}, table, part)
			asm.VPADDB(part, sum, sum)
		}
	}
	asm.ADDQ(op.U8(4), spike)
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
