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
// Three pictures are added as they are. The odd fields of that sum are added up on their own,
// and so is the whole, from which the even ones then follow by a subtraction.
func (t target) count() {
	var y tpckernel.Tally
	asm.Implement("countVector")
	tally, talliesEnd := bounds(asm.Param("tallies"), int(unsafe.Sizeof(y)))
	c, wholeRing := counter{target: t, tally: tally, taps: load(asm.Param("taps").Base()), leads: asm.GP64()}, load(asm.Param("ring"))
	var leads []uint32
	for taps := range uint32(tpckernel.MaxOffsets + 1) {
		leads = append(leads, (taps+2)%3)
	}
	asm.LEAQ(constant("leads", leads...), c.leads)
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
	vectors               int
	taps, leads           reg.Register // Leads has, by the number of taps, that of those after the first that are left over by threes.
	tally, tap, end, ring reg.Register
	wholes, odds          group
	evenFields            reg.VecVirtual
}

// body emits a tally of any kind.
func (c counter) body(label string) {
	var y tpckernel.Tally
	isKind := func(kind tpckernel.TallyKind, label string) {
		asm.CMPL(op.Mem{Base: c.tally, Disp: int(unsafe.Offsetof(y.Kind))}, op.U8(kind))
		asm.JEQ(op.LabelRef(label))
	}
	counts, present, earlier := plane{"counts", unsafe.Offsetof(y.Counts)}, plane{"counts", unsafe.Offsetof(y.Present)}, plane{"earlier", unsafe.Offsetof(y.Earlier)}
	c.wholes, c.odds, c.evenFields = c.group(c.vectors), c.group(c.vectors), c.vector()
	isKind(tpckernel.Changed, label+"Changed")
	c.end = place(c.taps, c.tally, unsafe.Offsetof(y.EndTap), 4)
	c.firstFifteen(label + "First")
	isKind(tpckernel.Doubled, label+"Doubled")
	c.write(counts, nil)
	asm.Label(label + "Written")
	asm.CMPQ(c.tap, c.end)
	asm.JCC(op.LabelRef("next"))
	c.nextFifteen(label + "More")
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

// pictures returns what a tap brings, counted from the present one. Its address is made at
// once, since an index costs some processors more in each use.
func (c counter) pictures(tap int) (g group) {
	picture := place(c.ring, c.tap, uintptr(4*tap), 1)
	for v := range c.vectors {
		g = append(g, op.Mem{Base: picture, Disp: v * c.bytes})
	}
	return g
}

// firstFifteen sums up to fifteen taps, which half a byte holds. It begins with those that are left over by threes.
func (c counter) firstFifteen(label string) {
	lead := copyOf(c.end)
	asm.SUBQ(c.tap, lead)
	asm.MOVL(op.Mem{Base: c.leads, Index: lead, Scale: 1}, lead.As32())
	each(move, c.pictures(0), c.wholes)
	for tap := 1; tap < 3; tap++ {
		asm.CMPQ(lead, op.U8(tap))
		asm.JCS(op.LabelRef(label + "Led"))
		each(asm.VPADDB, c.pictures(tap), c.wholes, c.wholes)
	}
	asm.Label(label + "Led")
	asm.LEAQ(op.Mem{Base: c.tap, Index: lead, Scale: 4, Disp: 4}, c.tap)
	c.triples(label)
}

// nextFifteen is firstFifteen for a multiple of three.
func (c counter) nextFifteen(label string) {
	each(move, c.pictures(0), c.wholes)
	each(asm.VPADDB, c.pictures(1), c.wholes, c.wholes)
	each(asm.VPADDB, c.pictures(2), c.wholes, c.wholes)
	asm.ADDQ(op.U8(12), c.tap)
	c.triples(label)
}

// begin takes the wholes as the first sum.
func (c counter) begin() {
	asm.VBROADCASTSS(constant("evenFields", 0x33333333), c.evenFields)
	each(asm.VPSRLW, group{op.U8(2)}, c.wholes, c.odds)
	each(asm.VANDPS, group{c.evenFields}, c.odds, c.odds)
}

// add takes a further sum for each vector.
func (c counter) add(sumOf func(v int, sum reg.VecVirtual)) {
	for v := range c.vectors {
		sum := c.vector()
		sumOf(v, sum)
		asm.VPADDW(sum, c.wholes[v], c.wholes[v])
		asm.VPSRLW(op.U8(2), sum, sum)
		asm.VPAND(c.evenFields, sum, sum)
		asm.VPADDB(sum, c.odds[v], c.odds[v])
	}
}

// addTriple takes three taps, from one on.
func (c counter) addTriple(first int) {
	triple := []group{c.pictures(first), c.pictures(first + 1), c.pictures(first + 2)}
	c.add(func(v int, sum reg.VecVirtual) {
		move(triple[0][v], sum)
		asm.VPADDB(triple[1][v], sum, sum)
		asm.VPADDB(triple[2][v], sum, sum)
	})
}

// triples adds up to four triples of taps to the first sum.
func (c counter) triples(label string) {
	c.begin()
	stop := asm.GP64()
	asm.LEAQ(op.Mem{Base: c.tap, Disp: 12 * 4}, stop)
	asm.CMPQ(stop, c.end)
	asm.CMOVQHI(c.end, stop)
	asm.CMPQ(c.tap, stop)
	asm.JCC(op.LabelRef(label + "Summed"))
	asm.Label(label + "Triples")
	c.addTriple(0)
	repeat(label+"Triples", c.tap, 12, stop)
	asm.Label(label + "Summed")
}

// changes sums a tally of that kind. A tap that is subtracted counts as 1 less its spike, so the sums are Lines too high.
func (c counter) changes() {
	threes := c.repeated(4, constant("fieldsOfThree", 0xFFFFFFFF))
	each(asm.VPSUBB, c.pictures(0), group{threes}, c.wholes)
	each(asm.VPSUBB, c.pictures(1), c.wholes, c.wholes)
	each(asm.VPSUBB, c.pictures(2), c.wholes, c.wholes)
	c.begin()
	lost := []group{c.pictures(3), c.pictures(4), c.pictures(5)}
	c.add(func(v int, sum reg.VecVirtual) {
		asm.VPSUBB(lost[0][v], threes, sum)
		asm.VPSUBB(lost[1][v], sum, sum)
		asm.VPSUBB(lost[2][v], sum, sum)
	})
	ones, last, first := c.repeated(4, constant("fieldsOfOne", 0x55555555)), c.pictures(tpckernel.Lines-1), c.pictures(tpckernel.Lines)
	c.add(func(v int, sum reg.VecVirtual) {
		asm.VPSUBB(last[v], ones, sum)
		asm.VPADDB(first[v], sum, sum)
	})
	c.addTriple(tpckernel.Lines + 1)
	c.addTriple(tpckernel.Lines + 4)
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
	part, lowHalves := c.vector(), c.repeated(4, constant("lowHalves", 0x0F0F0F0F))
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
			asm.VPAND(lowHalves, halves, part)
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
