package main

import (
	"fmt"
	"math"
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// updater holds the operands of the update kernel.
type updater struct {
	target
	voltage, potassium, drive, count reg.Register
	rings                            [2]reg.Register

	rate, leak, rest, reset, threshold, potassiumReversal, decay, kick, floor group
	reversal, quantum                                                         [2]group
	// headroom is a sum of the conductances other than the leak up to which no step overshoots.
	headroom group
	spills   op.Mem // The next free place for a constant in memory.

	// note deals with the masks of the neurons that fired from i on, and end returns.
	note func(fired group, i reg.Register)
	end  func()
}

func (t target) newUpdater(n gotypes.Component) *updater {
	u := &updater{target: t, count: load(n.Field("Voltage").Len())}
	u.voltage, u.potassium, u.drive = load(n.Field("Voltage").Base()), load(n.Field("Potassium").Base()), load(n.Field("Drive").Base())
	u.rings = [2]reg.Register{load(asm.Param("excitation")), load(asm.Param("inhibition"))}
	return u
}

// loops emits one loop for each width of ring cell, with and without inhibition.
func (u *updater) loops() {
	choose("bytes", load(asm.Param("cellBytes")), []int{1, 2, 4}, func(bytes int) {
		inhibited := fmt.Sprint("inhibited", bytes)
		asm.TESTQ(u.rings[wiring.Inhibitory], u.rings[wiring.Inhibitory])
		asm.JNE(op.LabelRef(inhibited))
		u.loop(bytes, false)
		asm.Label(inhibited)
		u.loop(bytes, true)
	})
}

func (u *updater) loadConstants(base reg.Register) {
	var c wiring.Constants
	field := func(offset uintptr) group { return u.broadcast(op.Mem{Base: base, Disp: int(offset)}) }
	u.rate, u.leak = field(unsafe.Offsetof(c.Rate)), field(unsafe.Offsetof(c.Leak))
	u.rest, u.reset = field(unsafe.Offsetof(c.Rest)), field(unsafe.Offsetof(c.Reset))
	u.threshold, u.potassiumReversal = field(unsafe.Offsetof(c.Threshold)), field(unsafe.Offsetof(c.Potassium))
	u.decay, u.kick = field(unsafe.Offsetof(c.Decay)), field(unsafe.Offsetof(c.Kick))
	for channel := range uintptr(2) {
		u.reversal[channel] = field(unsafe.Offsetof(c.Reversal) + 4*channel)
		u.quantum[channel] = field(unsafe.Offsetof(c.Quantum) + 4*channel)
	}
	u.floor = u.broadcast(constant("potassiumFloor", math.Float32bits(wiring.PotassiumFloor)))
	headroom := u.repeated(4, constant("almostOne", math.Float32bits(0.999))) // The margin covers all rounding.
	asm.VDIVPS(u.rate[0], headroom, headroom)
	asm.VSUBPS(u.leak[0], headroom, headroom)
	u.headroom = u.keep(headroom)
}

func (u *updater) broadcast(from op.Mem) group { return u.keep(u.repeated(4, from)) }

// keep leaves a constant in its register, or puts it in memory for AVX2, which has too few.
func (u *updater) keep(v reg.VecVirtual) group {
	if u.masked() {
		return group{v}
	}
	slot := u.spills
	asm.VMOVUPS(v, slot)
	u.spills = slot.Offset(u.bytes)
	return group{slot}
}

// loop works with V − E in place of E − V, so that a constant can be the memory
// operand, and subtracts the sum. Negation is exact, so the bits are the same.
func (u *updater) loop(cellBytes int, inhibited bool) {
	label := fmt.Sprintf("loop%d%t", cellBytes, inhibited)
	i := asm.GP64()
	floats := func(base reg.Register) group { return u.elements(base, i, 4) }
	v, g, current, term := u.group(), u.group(), u.group(), u.group()
	asm.XORQ(i, i)
	asm.Label(label)
	excitation := u.take(wiring.Excitatory, i, cellBytes)
	u.each(move, floats(u.voltage), v)
	u.each(move, floats(u.potassium), g)

	u.each(asm.VADDPS, floats(u.drive), excitation, excitation)
	u.each(asm.VSUBPS, u.reversal[wiring.Excitatory], v, current)
	u.each(asm.VMULPS, excitation, current, current)
	add := func(conductance, reversal group) {
		u.each(asm.VSUBPS, reversal, v, term)
		u.each(asm.VMULPS, conductance, term, term)
		u.each(asm.VADDPS, term, current, current)
	}
	add(u.leak, u.rest)
	add(g, u.potassiumReversal)
	others := []group{g} // The conductances after the excitation and the leak.
	if inhibited {
		others = append(others, u.take(wiring.Inhibitory, i, cellBytes))
		add(others[1], u.reversal[wiring.Inhibitory])
	}
	u.jumpIfNearOvershoot(label+"Lands", excitation, others)
	u.each(asm.VMULPS, u.rate, current, current)
	asm.Label(label + "Moves")
	u.each(asm.VSUBPS, current, v, v)
	u.each(asm.VMULPS, u.decay, g, g)
	u.each(asm.VMAXPS, u.floor, g, g)
	fired := u.fire(v, g)

	u.each(move, v, floats(u.voltage))
	u.each(move, g, floats(u.potassium))
	u.note(fired, i)
	repeat(label, i, tpckernel.Lanes, u.count)
	u.end()

	asm.Label(label + "Lands")
	u.each(asm.VADDPS, u.leak, excitation, excitation)
	for _, conductance := range others {
		u.each(asm.VADDPS, conductance, excitation, excitation)
	}
	for way, total := range excitation {
		asm.VMULPS(u.gain(total), current[way], current[way])
	}
	asm.JMP(op.LabelRef(label + "Moves"))
}

var move = asm.VMOVUPS

// take returns the conductance in a group of ring cells, and clears them.
func (u *updater) take(channel int, i reg.Register, cellBytes int) group {
	cells, g := u.elements(u.rings[channel], i, cellBytes), u.group()
	u.each(map[int]func(...op.Op){1: asm.VPMOVZXBD, 2: asm.VPMOVZXWD, 4: move}[cellBytes], cells, g)
	switch zero := u.zeros(); cellBytes {
	case 1:
		move(zero.AsX(), cells[0])
	case 2:
		move(zero.AsY(), cells[0])
	default:
		u.each(move, group{zero}, cells)
	}
	u.each(asm.VCVTDQ2PS, g, g)
	u.each(asm.VMULPS, u.quantum[channel], g, g)
	return g
}

// fire resets and kicks the neurons that reached threshold, and returns their masks.
func (u *updater) fire(v, g group) (fired group) {
	for _, voltage := range v {
		fired = append(fired, u.compare(greaterOrEqual, voltage, u.threshold[0]))
	}
	if u.masked() {
		u.each(asm.VBLENDMPS, u.reset, v, fired, v)
		u.each(asm.VADDPS, u.kick, g, fired, g)
		return fired
	}
	kick := u.group()
	u.each(blend, fired, u.reset, v, v)
	u.each(asm.VANDPS, u.kick, fired, kick)
	u.each(asm.VADDPS, kick, g, g)
	return fired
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
