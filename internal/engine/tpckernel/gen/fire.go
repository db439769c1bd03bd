package main

import (
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// fire resets, kicks and lists the neurons that reached threshold, raises their levels, and returns their number.
// It is a pass of its own because the neurons fire in bursts, and in most steps none does.
func (u *updater) fire(n gotypes.Component, spiking reg.Register) reg.Register {
	var c wiring.Constants
	list, threshold := u.newLister(spiking, u.repeated(4, addressOf(n.Field("First")))), u.constant(unsafe.Offsetof(c.Threshold))
	unit := u.repeated(4, addressOf(n.Field("Unit")))
	asm.VMULPS(u.repeated(4, addressOf(n.Field("Growth"))), unit, unit)
	asm.VMOVSS(unit.AsX(), addressOf(n.Field("Unit")))
	reached := u.bitsOf(u.compare(greaterOrEqual, u.highest, threshold[0]))
	asm.TESTQ(reached, reached)
	asm.JEQ(op.LabelRef(u.name + "fired"))
	vectors, reset, kick := 4*tpckernel.Lanes/u.bytes, u.constant(unsafe.Offsetof(c.Reset)), u.constant(unsafe.Offsetof(c.Kick))
	voltage, potassium, v, g := u.elements(vectors, u.voltage, u.i, 4), u.elements(vectors, u.potassium, u.i, 4), u.group(vectors), u.group(vectors)
	levels, highest := u.elements(vectors, load(n.Field("Levels").Base()), u.i, 4), group{u.zeros()}
	asm.XORQ(u.i, u.i)
	asm.Label(u.name + "fire")
	each(move, voltage, v)
	var fired group
	for _, voltage := range v {
		fired = append(fired, u.compare(greaterOrEqual, voltage, threshold[0]))
	}
	if u.masked() {
		each(asm.VBLENDMPS, reset, v, fired, v)
		each(move, potassium, g)
		each(asm.VADDPS, kick, g, fired, g)
	} else {
		each(blend, fired, reset, v, v)
		each(asm.VANDPS, kick, fired, g)
		each(asm.VADDPS, potassium, g, g)
	}
	each(move, v, voltage)
	each(move, g, potassium)
	level := u.group(vectors)
	if u.masked() {
		each(move, levels, level)
		each(asm.VADDPS, group{unit}, level, fired, level)
		each(move, level, levels)
		each(asm.VMAXPS, level, highest, fired, highest)
	} else {
		each(asm.VANDPS, group{unit}, fired, level)
		each(asm.VADDPS, levels, level, level)
		each(move, level, levels)
		each(asm.VANDPS, fired, level, level)
		for _, raised := range level {
			asm.VMAXPS(raised, highest[0], highest[0])
		}
	}
	for _, mask := range fired {
		list.add(mask)
	}
	repeat(u.name+"fire", u.i, tpckernel.Lanes, u.count)
	asm.VMULPS(u.repeated(4, addressOf(n.Field("Limit"))), unit, unit)
	asm.ORL(u.bitsOf(u.compare(greater, highest[0], unit)).As32(), addressOf(n.Field("Passed")))
	asm.Label(u.name + "fired")
	return list.count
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
