package main

import (
	"fmt"
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// field loads an int32 of the structure at an address.
func field(base reg.Register, offset uintptr) reg.GPVirtual {
	r := asm.GP64()
	asm.MOVLQSX(op.Mem{Base: base, Disp: int(offset)}, r)
	return r
}

// place returns the address of the element of an array that a field names.
func place(array, base reg.Register, offset, elementBytes uintptr) reg.GPVirtual {
	r := field(base, offset)
	if elementBytes > 1 {
		asm.IMUL3Q(op.U8(elementBytes), r, r)
	}
	asm.ADDQ(array, r)
	return r
}

// draw emits the twin of Draw.
func (t target) draw() {
	var f tpckernel.Frame
	asm.Implement("drawVector")
	slot, dots := load(asm.Param("slot")), load(asm.Param("dots"))
	frames, framesEnd := bounds(asm.Param("frames"), int(unsafe.Sizeof(f)))
	frame, v := copyOf(frames), t.zeros()
	asm.Label("blanks")
	at, end := place(slot, frame, unsafe.Offsetof(f.Start), 1), field(frame, unsafe.Offsetof(f.Quarter))
	asm.ADDQ(at, end)
	asm.Label("blank")
	move(v, op.Mem{Base: at})
	repeat("blank", at, t.bytes, end)
	repeat("blanks", frame, int(unsafe.Sizeof(f)), framesEnd)

	spike, spikesEnd := bounds(asm.Param("spiking"), 4)
	asm.CMPQ(spike, spikesEnd)
	asm.JEQ(op.LabelRef("drawn"))
	asm.Label("spikes")
	dot, offset := field(spike, 0), asm.GP64()
	asm.MOVL(op.Mem{Base: dots, Index: dot, Scale: 4}, dot.As32())
	asm.MOVQ(dot, offset)
	asm.SHRQ(op.U8(8), offset)
	asm.ORB(dot.As8(), op.Mem{Base: slot, Index: offset, Scale: 1})
	repeat("spikes", spike, 4, spikesEnd)

	asm.Label("drawn") // Words are shifted, so the bits that cross from byte to byte are masked.
	lower, upper := t.repeated(4, constant("lowerFields", 0x3F3F3F3F)), t.repeated(4, constant("upperFields", 0xFCFCFCFC))
	asm.Label("frames")
	start, quarter := place(slot, frames, unsafe.Offsetof(f.Start), 1), field(frames, unsafe.Offsetof(f.Quarter))
	at, end = copyOf(start), field(frames, unsafe.Offsetof(f.After))
	asm.ADDQ(start, end)
	asm.CMPQ(at, end)
	asm.JEQ(op.LabelRef("afterDone"))
	asm.Label("after")
	asm.VPAND(op.Mem{Base: at}, upper, v)
	asm.VPSRLW(op.U8(2), v, v)
	move(v, op.Mem{Base: at, Index: quarter, Scale: 1})
	repeat("after", at, t.bytes, end)
	asm.Label("afterDone")
	end = copyOf(start)
	asm.SUBQ(field(frames, unsafe.Offsetof(f.Before)), end)
	asm.CMPQ(start, end)
	asm.JEQ(op.LabelRef("beforeDone"))
	asm.Label("before")
	asm.SUBQ(op.U8(t.bytes), start)
	asm.VPAND(op.Mem{Base: start, Index: quarter, Scale: 1}, lower, v)
	asm.VPSLLW(op.U8(2), v, v)
	move(v, op.Mem{Base: start})
	asm.CMPQ(start, end)
	asm.JHI(op.LabelRef("before"))
	asm.Label("beforeDone")
	repeat("frames", frames, int(unsafe.Sizeof(f)), framesEnd)
	finish()
}

// count emits the twin of Count, with a loop for each number of vectors.
func (t target) count() {
	var y tpckernel.Tally
	asm.Implement("countVector")
	tally, talliesEnd := bounds(asm.Param("tallies"), int(unsafe.Sizeof(y)))
	asm.Label("tallies")
	taps := load(asm.Param("taps").Base())
	c := counter{
		target: t, tap: place(taps, tally, unsafe.Offsetof(y.FirstTap), 4), end: place(taps, tally, unsafe.Offsetof(y.EndTap), 4),
		ring:   place(load(asm.Param("ring")), tally, unsafe.Offsetof(y.From), 1),
		counts: place(load(asm.Param("counts")), tally, unsafe.Offsetof(y.Counts), 1), quarter: field(tally, unsafe.Offsetof(y.Quarter)),
	}
	lead, threes := field(tally, unsafe.Offsetof(y.EndTap)), asm.GP64()
	asm.SUBL(op.Mem{Base: tally, Disp: int(unsafe.Offsetof(y.FirstTap))}, lead.As32())
	asm.DECQ(lead)
	asm.IMUL3Q(op.U32(171), lead, threes) // 171/512 is near enough to a third.
	asm.SHRQ(op.U8(9), threes)
	asm.LEAQ(op.Mem{Base: threes, Index: threes, Scale: 2}, threes)
	asm.SUBQ(threes, lead)
	c.lead = lead
	var widths []int
	for vectors := range tpckernel.MaxTallyVectors {
		widths = append(widths, vectors+1)
	}
	choose("vectors", field(tally, unsafe.Offsetof(y.Vectors)), widths, func(vectors int) {
		c.fifteen(fmt.Sprint("first", vectors), vectors, false)
		asm.JCC(op.LabelRef("next"))
		more := fmt.Sprint("more", vectors)
		c.fifteen(more, vectors, true)
		asm.JCS(op.LabelRef(more))
		asm.JMP(op.LabelRef("next"))
	})
	asm.Label("next")
	repeat("tallies", tally, int(unsafe.Sizeof(y)), talliesEnd)

	// Without a sign, a tap that has not passed the ring's end is smaller than what is left of it.
	tap, end := bounds(asm.Param("taps"), 4)
	slot, ring, moved, wrapped := t.repeated(4, addressOf(asm.Param("slotBytes"))), t.repeated(4, addressOf(asm.Param("ringBytes"))), t.vector(), t.vector()
	asm.Label("move")
	asm.VPADDD(op.Mem{Base: tap}, slot, moved)
	asm.VPSUBD(ring, moved, wrapped)
	asm.VPMINUD(wrapped, moved, moved)
	move(moved, op.Mem{Base: tap})
	repeat("move", tap, t.bytes, end)
	finish()
}

// counter holds the operands of a tally.
type counter struct {
	target
	tap, end, ring, counts, quarter reg.Register
	lead                            reg.Register // The number of taps less one, modulo 3.
}

// fifteen counts up to fifteen taps, which half a byte holds, and writes or adds the counts. It ends
// by comparing the next tap with the end.
//
// Three pictures are added as they are. The odd fields of that sum are added up on their own,
// and so is the whole, from which the even ones then follow by a subtraction.
func (c counter) fifteen(label string, vectors int, adds bool) {
	asm.Label(label)
	mask, wholes, odds := c.repeated(4, constant("evenFields", 0x33333333)), c.group(vectors), c.group(vectors)
	pictures := func(tap int) group { // Its address is made at once, since an index costs some processors more in each use.
		picture, g := place(c.ring, c.tap, uintptr(4*tap), 1), group{}
		for v := range vectors {
			g = append(g, op.Mem{Base: picture, Disp: v * c.bytes})
		}
		return g
	}
	// The first sum takes the taps that are left over by threes.
	stop := asm.GP64()
	each(move, pictures(0), wholes)
	for tap := 1; tap < 3; tap++ {
		if !adds {
			asm.ADDQ(op.U8(4), c.tap)
			asm.DECQ(c.lead)
			asm.JLT(op.LabelRef(label + "Led"))
			each(asm.VPADDB, pictures(0), wholes, wholes)
		} else {
			each(asm.VPADDB, pictures(tap), wholes, wholes)
		}
	}
	asm.ADDQ(map[bool]op.U8{false: 4, true: 12}[adds], c.tap)
	if !adds {
		asm.Label(label + "Led")
	}
	each(asm.VPSRLW, group{op.U8(2)}, wholes, odds)
	each(asm.VANDPS, group{mask}, odds, odds)
	asm.LEAQ(op.Mem{Base: c.tap, Disp: 12 * 4}, stop)
	asm.CMPQ(stop, c.end)
	asm.CMOVQHI(c.end, stop)
	asm.CMPQ(c.tap, stop)
	asm.JCC(op.LabelRef(label + "Summed"))
	asm.Label(label + "Triples")
	triple := []group{pictures(0), pictures(1), pictures(2)}
	for v := range vectors {
		sum := c.vector()
		move(triple[0][v], sum)
		asm.VPADDB(triple[1][v], sum, sum)
		asm.VPADDB(triple[2][v], sum, sum)
		asm.VPADDW(sum, wholes[v], wholes[v])
		asm.VPSRLW(op.U8(2), sum, sum)
		asm.VPAND(mask, sum, sum)
		asm.VPADDB(sum, odds[v], odds[v])
	}
	asm.ADDQ(op.U8(12), c.tap)
	asm.CMPQ(c.tap, stop)
	asm.JCS(op.LabelRef(label + "Triples"))
	asm.Label(label + "Summed")

	mask = c.repeated(4, constant("lowHalves", 0x0F0F0F0F))
	part, second := c.vector(), asm.GP64()
	for v := range vectors {
		asm.VPSLLW(op.U8(2), odds[v], part)
		asm.VPSUBW(part, wholes[v], wholes[v])
	}
	asm.LEAQ(op.Mem{Base: c.counts, Index: c.quarter, Scale: 1}, second)
	for field := range tpckernel.Fields {
		for v, halves := range []group{wholes, odds}[field%2] {
			counts := op.Mem{Base: []reg.Register{c.counts, second}[field%2], Disp: v * c.bytes}
			if field >= 2 {
				counts = counts.Idx(c.quarter, 2)
				asm.VPSRLW(op.U8(4), halves, halves)
			}
			asm.VPAND(mask, halves, part)
			if adds {
				asm.VPADDB(counts, part, part)
			}
			move(part, counts)
		}
	}
	asm.CMPQ(c.tap, c.end)
}

// weigh emits the twin of Weigh, with a loop for each number of sets.
func (t target) weigh() {
	var w tpckernel.Weighing
	var k tpckernel.Window
	asm.Implement("weighVector")
	weighing, weighingsEnd := bounds(asm.Param("weighings"), int(unsafe.Sizeof(w)))
	asm.Label("weighings")
	windows := load(asm.Param("windows"))
	window, end := place(windows, weighing, unsafe.Offsetof(w.FirstWindow), unsafe.Sizeof(k)), place(windows, weighing, unsafe.Offsetof(w.EndWindow), unsafe.Sizeof(k))
	sums, all := place(load(asm.Param("sums")), weighing, unsafe.Offsetof(w.Sums), 2), load(asm.Param("counts"))
	loop := func(sets int, alike bool) {
		var counts []reg.Register
		var weights []reg.VecVirtual
		for set := range sets {
			counts = append(counts, place(all, weighing, unsafe.Offsetof(w.Counts)+4*uintptr(set), 1))
			if set < 2 || !alike {
				weights = append(weights, t.vector())
				asm.VPBROADCASTW(op.Mem{Base: weighing, Disp: int(unsafe.Offsetof(w.Weights)) + 2*set}, weights[set])
			}
		}
		label, order, terms := fmt.Sprintf("windows%dAlike%t", sets, alike), t.vector(), []reg.VecVirtual(nil)
		asm.Label(label)
		cell := field(window, unsafe.Offsetof(k.Cell))
		move(op.Mem{Base: window}, order)
		for set := range sets {
			if term := t.repeated(16, op.Mem{Base: counts[set], Index: cell, Scale: 1}); set < len(weights) {
				terms = append(terms, term)
			} else {
				asm.VPADDB(term, terms[1], terms[1])
			}
		}
		for set, term := range terms {
			asm.VPSHUFB(order, term, term)
			if asm.VPMULLW(weights[set], term, term); set > 0 {
				asm.VPADDW(term, terms[0], terms[0])
			}
		}
		move(terms[0], op.Mem{Base: sums, Index: field(window, unsafe.Offsetof(k.Column)), Scale: 2})
		repeat(label, window, int(unsafe.Sizeof(k)), end)
		asm.JMP(op.LabelRef("next"))
	}
	choose("sets", field(weighing, unsafe.Offsetof(w.Sets)), []int{tpckernel.MaxWeights, 3, 2, 1}, func(sets int) {
		if unlike := fmt.Sprint("unlike", sets); sets > 2 {
			asm.CMPB(op.Mem{Base: weighing, Disp: int(unsafe.Offsetof(w.Alike))}, op.U8(0))
			asm.JEQ(op.LabelRef(unlike))
			loop(sets, true)
			asm.Label(unlike)
		}
		loop(sets, false)
	})
	asm.Label("next")
	repeat("weighings", weighing, int(unsafe.Sizeof(w)), weighingsEnd)
	finish()
}
