package main

import (
	"fmt"
	"slices"
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// count emits the twin of Count, with a body for each kind of tally and number of vectors.
//
// Three pictures are added as they are, which makes a term. The odd fields of the terms are added up on their own,
// and so is the whole, from which the even ones then follow by a subtraction.
func (t target) count() {
	var y tpckernel.Tally
	asm.Implement("countVector")
	tally, talliesEnd := bounds(asm.Param("tallies"), int(unsafe.Sizeof(y)))
	c, wholeRing := counter{target: t, tally: tally, taps: load(asm.Param("taps").Base())}, load(asm.Param("ring"))
	c.oddFields, c.lowHalves = t.repeated(4, constant("oddFields", 0xCCCCCCCC)), t.repeated(4, constant("lowHalves", 0x0F0F0F0F))
	asm.Label("tallies")
	c.tap, c.ring = place(c.taps, tally, unsafe.Offsetof(y.FirstTap), 4), place(wholeRing, tally, unsafe.Offsetof(y.From), 1)
	var widths []int
	for vectors := range tpckernel.MaxTallyVectors {
		widths = append(widths, tpckernel.MaxTallyVectors-vectors)
	}
	choose("vectors", field(tally, unsafe.Offsetof(y.Vectors)), widths, func(vectors int) {
		c.vectors = vectors
		c.body(fmt.Sprint("by", vectors))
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
	vectors                int
	taps, tally, tap, ring reg.Register
	wholes, odds           group
	oddFields, lowHalves   reg.VecVirtual
}

// body emits a tally of any kind. It writes after every fifteen taps, which half a byte holds.
func (c counter) body(label string) {
	const added = tpckernel.Changed + 1 // The kind of what follows the first fifteen.
	var y tpckernel.Tally
	kind := field(c.tally, unsafe.Offsetof(y.Kind))
	isKind := func(which tpckernel.TallyKind, label string) {
		asm.CMPQ(kind, op.U8(which))
		asm.JEQ(op.LabelRef(label))
	}
	counts, present, earlier := plane{"counts", unsafe.Offsetof(y.Counts)}, plane{"counts", unsafe.Offsetof(y.Present)}, plane{"earlier", unsafe.Offsetof(y.Earlier)}
	c.wholes, c.odds = c.group(c.vectors), c.group(c.vectors)
	isKind(tpckernel.Changed, label+"Changed")
	left := field(c.tally, unsafe.Offsetof(y.EndTap))
	asm.SUBL(op.Mem{Base: c.tally, Disp: int(unsafe.Offsetof(y.FirstTap))}, left.As32())
	asm.Label(label + "Fifteen")
	c.fifteen(label, left)
	isKind(tpckernel.Doubled, label+"Doubled")
	isKind(added, label+"Added")
	c.write(counts, nil)
	asm.Label(label + "Written")
	asm.TESTQ(left, left)
	asm.JEQ(op.LabelRef("next"))
	asm.MOVQ(op.U32(added), kind)
	asm.JMP(op.LabelRef(label + "Fifteen"))

	asm.Label(label + "Added")
	c.write(counts, nil, counts)
	asm.JMP(op.LabelRef(label + "Written"))

	asm.Label(label + "Doubled")
	c.write(counts, nil, present, earlier)
	asm.JMP(op.LabelRef(label + "Written"))

	asm.Label(label + "Changed")
	c.changes()
	c.write(counts, c.repeated(4, constant("lines", 0x01010101*tpckernel.Lines)), earlier)
	asm.JMP(op.LabelRef("next"))
}

// term emits a sum whose fields are 3 at most, for one vector.
type term func(v int, sum reg.VecVirtual)

// termOf returns the sum of some taps, counted from the present one. With a start, the first so many are subtracted from that.
// Their addresses are made at once, since an index costs some processors more in each use.
func (c counter) termOf(start reg.VecVirtual, subtracted int, taps ...int) term {
	var pictures []op.Mem
	for _, tap := range taps {
		pictures = append(pictures, op.Mem{Base: place(c.ring, c.tap, uintptr(4*tap), 1)})
	}
	return func(v int, sum reg.VecVirtual) {
		before := start
		for i, picture := range pictures {
			switch at := picture.Offset(v * c.bytes); {
			case i < subtracted:
				asm.VPSUBB(at, before, sum)
			case i == 0:
				move(at, sum)
			default:
				asm.VPADDB(at, sum, sum)
			}
			before = sum
		}
	}
}

// sumOf returns the sum of so many taps from the first on.
func (c counter) sumOf(first, taps int) term {
	return c.termOf(nil, 0, []int{first, first + 1, first + 2}[:taps]...)
}

// firstPair begins the sums with two terms. The odd fields are left at twice their value: an average both adds
// and halves, and these have nothing to round.
func (c counter) firstPair(a, b term) {
	for v := range c.vectors {
		whole, other := c.wholes[v].(reg.VecVirtual), c.vector()
		a(v, whole)
		b(v, other)
		asm.VPAND(c.oddFields, whole, c.odds[v])
		asm.VPADDW(other, whole, whole)
		asm.VPAND(c.oddFields, other, other)
		asm.VPAVGB(other, c.odds[v], c.odds[v])
	}
}

// secondPair follows firstPair, and brings the odd fields to their value.
func (c counter) secondPair(a, b term) {
	for v := range c.vectors {
		sums := []reg.VecVirtual{c.vector(), c.vector()}
		for i, sumOf := range []term{a, b} {
			sumOf(v, sums[i])
			asm.VPADDW(sums[i], c.wholes[v], c.wholes[v])
			asm.VPAND(c.oddFields, sums[i], sums[i])
		}
		asm.VPAVGB(sums[0], sums[1], sums[1])
		asm.VPAVGB(sums[1], c.odds[v], c.odds[v])
	}
}

// add takes a further term.
func (c counter) add(sumOf term) {
	for v := range c.vectors {
		sum := c.vector()
		sumOf(v, sum)
		asm.VPADDW(sum, c.wholes[v], c.wholes[v])
		asm.VPAND(c.oddFields, sum, sum)
		asm.VPSRLW(op.U8(2), sum, sum)
		asm.VPADDB(sum, c.odds[v], c.odds[v])
	}
}

// fifteen sums up to fifteen of the taps that are left, and moves past them.
func (c counter) fifteen(label string, left reg.Register) {
	unlessLeft := func(taps int, target string) {
		asm.CMPQ(left, op.U8(taps))
		asm.JCS(op.LabelRef(label + target))
	}
	pass := func(taps int) {
		asm.ADDQ(op.U8(4*taps), c.tap)
		asm.SUBQ(op.U8(taps), left)
	}
	unlessLeft(12, "Few")
	c.firstPair(c.sumOf(0, 3), c.sumOf(3, 3))
	c.secondPair(c.sumOf(6, 3), c.sumOf(9, 3))
	pass(12)
	asm.JMP(op.LabelRef(label + "Last3"))

	asm.Label(label + "Few")
	each(asm.VXORPS, group{c.oddFields}, group{c.oddFields}, slices.Concat(c.wholes, c.odds))
	asm.Label(label + "Triples")
	unlessLeft(4, "Last3")
	c.add(c.sumOf(0, 3))
	pass(3)
	asm.JMP(op.LabelRef(label + "Triples"))

	for taps := 3; taps > 0; taps-- {
		asm.Label(fmt.Sprint(label, "Last", taps))
		unlessLeft(taps, fmt.Sprint("Last", taps-1))
		c.add(c.sumOf(0, taps))
		if pass(taps); taps > 1 {
			asm.JMP(op.LabelRef(label + "Last0"))
		}
	}
	asm.Label(label + "Last0")
}

// changes sums a tally of that kind. A tap that is subtracted counts as 1 less its spike, so the sums are Lines too high.
func (c counter) changes() {
	const lines = tpckernel.Lines
	threes := c.repeated(4, constant("fieldsOfThree", 0xFFFFFFFF))
	c.firstPair(c.termOf(threes, 3, 0, 1, 2), c.termOf(threes, 3, 3, 4, 5))
	c.secondPair(c.sumOf(lines+1, 3), c.sumOf(lines+4, 3))
	c.add(c.termOf(c.repeated(4, constant("fieldsOfOne", 0x55555555)), 1, lines-1, lines))
}

// plane is some counts: the parameter that has them, and the field of a tally that says where.
type plane struct {
	array string
	field uintptr
}

// write stores the sums as bytes, less an excess if there is one, plus some counts.
func (c counter) write(to plane, excess reg.VecVirtual, addends ...plane) {
	quarter := field(c.tally, unsafe.Offsetof(tpckernel.Tally{}.Quarter))
	planes, places := slices.Compact(append([]plane{to}, addends...)), map[plane]reg.Register{} // The first addend may be the destination.
	for _, p := range planes {
		places[p] = place(load(asm.Param(p.array)), c.tally, p.field, 1)
	}
	part := c.vector()
	for v := range c.vectors {
		asm.VPSLLW(op.U8(2), c.odds[v], part)
		asm.VPSUBW(part, c.wholes[v], c.wholes[v])
	}
	for field := range tpckernel.Fields {
		for _, p := range planes {
			if field > 0 {
				asm.ADDQ(quarter, places[p])
			}
		}
		for v, halves := range []group{c.wholes, c.odds}[field%2] {
			if field >= 2 {
				asm.VPSRLW(op.U8(4), halves, halves)
			}
			asm.VPAND(c.lowHalves, halves, part)
			if excess != nil {
				asm.VPSUBB(excess, part, part)
			}
			for _, p := range addends {
				asm.VPADDB(op.Mem{Base: places[p], Disp: v * c.bytes}, part, part)
			}
			move(part, op.Mem{Base: places[to], Disp: v * c.bytes})
		}
	}
}
