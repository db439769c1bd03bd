package main

import (
	"fmt"
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// updater holds the operands of the update kernel.
type updater struct {
	target
	constants, voltage, potassium, drive, count, i reg.Register
	rings                                          [2]reg.Register
	list                                           lister

	// What one loop is for.
	cellBytes       int
	inhibited, calm bool
}

// update emits the twin of Update: loops for each width of ring cell, with and
// without inhibition, and with and without a test for overshooting.
func (t target) update() {
	n := asm.Dereference(asm.Param("n"))
	u := &updater{target: t, constants: load(n.Field("Constants")), count: load(n.Field("Voltage").Len()), i: asm.GP64()}
	u.voltage, u.potassium, u.drive = load(n.Field("Voltage").Base()), load(n.Field("Potassium").Base()), load(n.Field("Drive").Base())
	excitation, inhibition := load(asm.Param("cells")), load(n.Field("Inhibition"))
	u.rings = [2]reg.Register{excitation, inhibition}
	spiking := load(asm.Param("spiking"))
	startList := func() { u.list = t.newLister(spiking, t.repeated(4, addressOf(n.Field("First")))) }
	if u.list.list = spiking; t.masked() {
		startList()
	}
	asm.XORQ(u.i, u.i)
	choose(t.name+"bytes", load(asm.Param("cellBytes")), []int{1, 2}, func(bytes int) {
		u.cellBytes = bytes
		for _, u.inhibited = range []bool{false, true} {
			label := fmt.Sprintf("%sbytes%dInhibited%t", t.name, bytes, u.inhibited)
			if u.inhibited {
				asm.LEAQ(op.Mem{Base: excitation, Index: inhibition, Scale: uint8(bytes)}, inhibition)
			} else {
				asm.TESTQ(inhibition, inhibition)
				asm.JNE(op.LabelRef(label + "End"))
			}
			asm.CMPB(addressOf(n.Field("Calm")), op.U8(0))
			asm.JEQ(op.LabelRef(label))
			u.calm = true
			u.loop(label + "Calm")
			u.calm = false
			u.loop(label)
			if !u.inhibited {
				asm.Label(label + "End")
			}
		}
	})
	asm.Label(t.name + "list")
	if !t.masked() {
		// Listing in the same pass would fill the processor's queue with instructions that wait
		// for the end of the update. So AVX2 leaves the masks where the list will be.
		startList()
		fired := t.group(2)
		asm.XORQ(u.i, u.i)
		asm.Label("masks")
		each(move, t.elements(2, spiking, u.i, 4), fired)
		for _, mask := range fired {
			u.list.add(mask)
		}
		repeat("masks", u.i, tpckernel.Lanes, u.count)
	}
	asm.Store(u.list.count, asm.ReturnIndex(0))
	finish()
}

// loop takes all neurons through a step. That is one long chain of dependent instructions,
// so it is emitted for as many vectors side by side as the registers allow.
func (u *updater) loop(label string) {
	const lanes = tpckernel.Lanes
	asm.Label(label)
	if u.calm && !u.inhibited {
		next := asm.GP64()
		asm.LEAQ(op.Mem{Base: u.i, Disp: 2 * lanes}, next)
		asm.CMPQ(next, u.count)
		asm.JHI(op.LabelRef(label + "Rest"))
		u.step(label, 2*lanes)
		asm.MOVQ(next, u.i)
		asm.JMP(op.LabelRef(label))
		asm.Label(label + "Rest")
		asm.CMPQ(u.i, u.count)
		asm.JEQ(op.LabelRef(u.name + "list"))
		u.step(label, lanes)
		asm.JMP(op.LabelRef(u.name + "list"))
		return
	}
	land := u.step(label, lanes)
	repeat(label, u.i, lanes, u.count)
	asm.JMP(op.LabelRef(u.name + "list"))
	if !u.calm {
		land()
	}
}

// constant repeats a field of wiring.Constants. It is loaded where it is used, which leaves
// the registers to the neurons.
func (u *updater) constant(offset uintptr) group {
	return group{u.repeated(4, op.Mem{Base: u.constants, Disp: int(offset)})}
}

// step emits the update of so many neurons. It works with V − E in place of E − V, and
// subtracts the sum: negation is exact, so the bits are the same. It returns a function that emits
// the detour for steps that may overshoot.
func (u *updater) step(label string, neurons int) (land func()) {
	var c wiring.Constants
	vectors := 4 * neurons / u.bytes
	floats := func(base reg.Register) group { return u.elements(vectors, base, u.i, 4) }
	v, potassium, current := u.group(vectors), floats(u.potassium), u.group(vectors)
	flow := func(conductance group, reversal uintptr, into group) {
		force := u.group(vectors)
		each(asm.VSUBPS, u.constant(reversal), v, force)
		each(asm.VMULPS, conductance, force, into)
	}
	add := func(conductance group, reversal uintptr) {
		term := u.group(vectors)
		flow(conductance, reversal, term)
		each(asm.VADDPS, term, current, current)
	}
	excitation := u.take(wiring.Excitatory, vectors)
	each(move, floats(u.voltage), v)
	each(asm.VADDPS, floats(u.drive), excitation, excitation)
	flow(excitation, unsafe.Offsetof(c.Reversal), current)
	add(u.constant(unsafe.Offsetof(c.Leak)), unsafe.Offsetof(c.Rest))
	add(potassium, unsafe.Offsetof(c.Potassium))
	others := []group{potassium} // The conductances after the excitation and the leak.
	if u.inhibited {
		others = append(others, u.take(wiring.Inhibitory, vectors))
		add(others[1], unsafe.Offsetof(c.Reversal)+4*wiring.Inhibitory)
	}
	if !u.calm {
		land = u.detour(label, excitation, others, current)
	}
	each(asm.VMULPS, u.constant(unsafe.Offsetof(c.Rate)), current, current)
	if !u.calm {
		asm.Label(label + "Moves")
	}
	g := u.group(vectors)
	each(asm.VMULPS, potassium, u.constant(unsafe.Offsetof(c.Decay)), g)
	each(asm.VSUBPS, current, v, v)
	each(asm.VMAXPS, group{u.float("potassiumFloor", wiring.PotassiumFloor)}, g, g)
	u.fire(v, g)
	each(move, v, floats(u.voltage))
	each(move, g, potassium)
	return land
}

var move = asm.VMOVUPS

// take returns the conductance in some vectors of ring cells, and clears them.
func (u *updater) take(channel, vectors int) group {
	cells, g := u.elements(vectors, u.rings[channel], u.i, u.cellBytes), u.group(vectors)
	each(map[int]func(...op.Op){1: asm.VPMOVZXBD, 2: asm.VPMOVZXWD}[u.cellBytes], cells, g)
	if zero, bytes := u.zeros(), vectors*u.bytes/4*u.cellBytes; bytes == 16 {
		move(zero.AsX(), cells[0])
	} else {
		for at := 0; at < bytes; at += 32 {
			move(zero.AsY(), cells[0].(op.Mem).Offset(at))
		}
	}
	each(asm.VCVTDQ2PS, g, g)
	each(asm.VMULPS, u.constant(unsafe.Offsetof(wiring.Constants{}.Quantum)+4*uintptr(channel)), g, g)
	return g
}

// fire resets, kicks and notes the neurons that reached threshold.
func (u *updater) fire(v, g group) {
	var c wiring.Constants
	var fired group
	threshold := u.constant(unsafe.Offsetof(c.Threshold))
	for _, voltage := range v {
		fired = append(fired, u.compare(greaterOrEqual, voltage, threshold[0]))
	}
	reset, kick := u.constant(unsafe.Offsetof(c.Reset)), u.constant(unsafe.Offsetof(c.Kick))
	if u.masked() {
		each(asm.VBLENDMPS, reset, v, fired, v)
		each(asm.VADDPS, kick, g, fired, g)
		for _, mask := range fired {
			u.list.add(mask)
		}
		return
	}
	each(blend, fired, reset, v, v)
	each(move, fired, u.elements(len(v), u.list.list, u.i, 4))
	each(asm.VANDPS, kick, fired, fired)
	each(asm.VADDPS, fired, g, g)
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
