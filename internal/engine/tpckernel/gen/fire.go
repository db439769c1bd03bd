package main

import (
	"math/bits"
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// firer holds the operands of the pass that resets, kicks and lists the neurons that reached threshold, and raises
// their levels. It is a pass of its own because the neurons fire in bursts, and in most steps few do.
type firer struct {
	*updater
	n                      gotypes.Component
	list                   lister
	unit                   reg.VecVirtual
	levels                 reg.Register
	threshold, reset, kick group
	highestLevel           group
}

// newFirer lets the unit grow.
func (u *updater) newFirer(n gotypes.Component, spiking reg.Register) *firer {
	f := &firer{updater: u, n: n, list: u.newLister(spiking, u.repeated(4, addressOf(n.Field("First")))), unit: u.repeated(4, addressOf(n.Field("Unit")))}
	f.threshold = u.constant(unsafe.Offsetof(wiring.Constants{}.Threshold))
	asm.VMULPS(u.repeated(4, addressOf(n.Field("Growth"))), f.unit, f.unit)
	asm.VMOVSS(f.unit.AsX(), addressOf(n.Field("Unit")))
	return f
}

// fireAll looks at all neurons if any has reached the threshold, and returns the number of spikes.
func (u *updater) fireAll(n gotypes.Component, spiking reg.Register) reg.Register {
	f := u.newFirer(n, spiking)
	return f.unlessZero(u.bitsOf(u.compare(greaterOrEqual, u.highest, f.threshold[0])), func() {
		asm.XORQ(u.i, u.i)
		asm.Label(u.name + "fire")
		f.fire()
		repeat(u.name+"fire", u.i, tpckernel.Lanes, u.count)
	})
}

// fireGroups looks at the groups that are listed, adds their spikes to the counts, and returns the number of spikes.
func (u *updater) fireGroups(n gotypes.Component) reg.Register {
	f := u.newFirer(n, load(asm.Param("spiking")))
	return f.unlessZero(u.groups, func() {
		bins, counts, numbers := load(n.Field("Bins").Base()), load(asm.Param("counts")), f.list.numbers
		asm.LEAQ(op.Mem{Base: u.firing, Index: u.groups, Scale: 4}, u.groups)
		asm.Label(u.name + "fire")
		asm.MOVLQSX(op.Mem{Base: u.firing}, u.i)
		f.list.numbers = u.repeated(4, op.Mem{Base: u.firing})
		asm.VPADDD(numbers, f.list.numbers, f.list.numbers)
		change := copyOf(f.list.count)
		f.fire()
		asm.SUBQ(f.list.count, change)
		asm.SHRQ(op.U8(bits.TrailingZeros(tpckernel.Lanes)), u.i)
		asm.MOVLQSX(op.Mem{Base: bins, Index: u.i, Scale: 4}, u.i)
		asm.SUBL(change.As32(), op.Mem{Base: counts, Index: u.i, Scale: 4})
		repeat(u.name+"fire", u.firing, 4, u.groups)
	})
}

// unlessZero emits a loop over fire, with the check of the levels after it, and returns the number of spikes.
func (f *firer) unlessZero(needed reg.Register, loop func()) reg.Register {
	var c wiring.Constants
	asm.TESTQ(needed, needed)
	asm.JEQ(op.LabelRef(f.name + "fired"))
	f.reset, f.kick = f.constant(unsafe.Offsetof(c.Reset)), f.constant(unsafe.Offsetof(c.Kick))
	f.levels, f.highestLevel = load(f.n.Field("Levels").Base()), group{f.zeros()}
	loop()
	asm.VMULPS(f.repeated(4, addressOf(f.n.Field("Limit"))), f.unit, f.unit)
	asm.ORL(f.bitsOf(f.compare(greater, f.highestLevel[0], f.unit)).As32(), addressOf(f.n.Field("Passed")))
	asm.Label(f.name + "fired")
	return f.list.count
}

// fire takes Lanes neurons from i on.
func (f *firer) fire() {
	u, vectors := f.updater, f.vectors()
	voltage, potassium, levels, v, g := u.floats(u.voltage), u.floats(u.potassium), u.floats(f.levels), u.group(vectors), u.group(vectors)
	each(move, voltage, v)
	var fired group
	for _, voltage := range v {
		fired = append(fired, u.compare(greaterOrEqual, voltage, f.threshold[0]))
	}
	if u.masked() {
		each(asm.VBLENDMPS, f.reset, v, fired, v)
		each(move, potassium, g)
		each(asm.VADDPS, f.kick, g, fired, g)
	} else {
		each(blend, fired, f.reset, v, v)
		each(asm.VANDPS, f.kick, fired, g)
		each(asm.VADDPS, potassium, g, g)
	}
	each(move, v, voltage)
	each(move, g, potassium)
	level := u.group(vectors)
	if u.masked() {
		each(move, levels, level)
		each(asm.VADDPS, group{f.unit}, level, fired, level)
		each(move, level, levels)
		each(asm.VMAXPS, level, f.highestLevel, fired, f.highestLevel)
	} else {
		each(asm.VANDPS, group{f.unit}, fired, level)
		each(asm.VADDPS, levels, level, level)
		each(move, level, levels)
		each(asm.VANDPS, fired, level, level)
		for _, raised := range level {
			asm.VMAXPS(raised, f.highestLevel[0], f.highestLevel[0])
		}
	}
	for _, mask := range fired {
		f.list.add(mask)
	}
}

func blend(operands ...op.Op) { asm.VBLENDVPS(operands[0], operands[1], operands[2], operands[3]) }

// Predicates of VCMPPS.
const (
	greaterOrEqual op.U8 = 0x1D
	greater        op.U8 = 0x1E
)

// compare returns the mask of the lanes in which a stands in a relation to b.
func (t target) compare(predicate op.U8, a, b op.Op) reg.Register {
	var mask reg.Register = t.vector()
	if t.masked() {
		mask = asm.K()
	}
	asm.VCMPPS(predicate, b, a, mask)
	return mask
}

// bitsOf returns a mask with a bit for each lane.
func (t target) bitsOf(mask op.Op) reg.GPVirtual {
	bits := asm.GP64()
	if t.masked() {
		asm.KMOVW(mask, bits.As32())
	} else {
		asm.VMOVMSKPS(mask, bits.As32())
	}
	return bits
}
