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
	constants, voltage, potassium, drive reg.Register
	count                                op.Mem
	i                                    reg.GPVirtual
	rings                                [2]reg.Register

	// The few neurons of a matrix fire together or not at all, so a loop only finds the highest of their new
	// voltages. Of other neurons it lists the groups in which one has reached the threshold.
	highest, threshold op.Op
	firing, groups     reg.Register

	// What one loop is for.
	cellBytes       int
	inhibited, calm bool
}

// update emits the twin of Update.
func (t target) update() {
	n := asm.Dereference(asm.Param("n"))
	u := t.newUpdater(n, load(asm.Param("cells")), 2)
	u.threshold = u.constant(unsafe.Offsetof(wiring.Constants{}.Threshold))[0]
	u.firing, u.groups = load(n.Field("Firing").Base()), asm.GP64()
	asm.XORQ(u.groups, u.groups)
	u.loops(n)
	asm.Store(u.fireGroups(n), asm.ReturnIndex(0))
	finish()
}

// updateFew emits the update of a matrix's neurons, and returns the number of spikes.
func (t target) updateFew(n gotypes.Component, cells, spiking reg.Register) reg.Register {
	u := t.newUpdater(n, cells, 1)
	u.highest = t.float("lowest", -math.MaxFloat32)
	u.loops(n)
	return u.fireAll(n, spiking)
}

func (t target) newUpdater(n gotypes.Component, cells reg.Register, cellBytes int) *updater {
	u := &updater{target: t, cellBytes: cellBytes, constants: load(n.Field("Constants")), count: addressOf(n.Field("Voltage").Len()), i: asm.GP64()}
	u.voltage, u.potassium, u.drive = load(n.Field("Voltage").Base()), load(n.Field("Potassium").Base()), load(n.Field("Drive").Base())
	u.rings[wiring.Excitatory] = cells
	return u
}

// loops emits them with and without inhibition, and with and without a test for overshooting.
func (u *updater) loops(n gotypes.Component) {
	asm.XORQ(u.i, u.i)
	asm.CMPQ(addressOf(n.Field("Inhibition")), op.U8(0))
	asm.JNE(op.LabelRef(u.name + "Inhibitedtrue"))
	for _, u.inhibited = range []bool{false, true} {
		label := fmt.Sprintf("%sInhibited%t", u.name, u.inhibited)
		if u.inhibited {
			asm.Label(label)
			inhibition := load(n.Field("Inhibition"))
			asm.LEAQ(op.Mem{Base: u.rings[wiring.Excitatory], Index: inhibition, Scale: uint8(u.cellBytes)}, inhibition)
			u.rings[wiring.Inhibitory] = inhibition
		}
		asm.CMPB(addressOf(n.Field("Calm")), op.U8(0))
		asm.JEQ(op.LabelRef(label + "Restless"))
		u.calm = true
		u.loop(label + "Calm")
		u.calm = false
		u.loop(label + "Restless")
	}
	asm.Label(u.name + "list")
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
	each(move, v, floats(u.voltage))
	each(move, g, potassium)
	u.watch(v)
	return land
}

// watch notes whether some new voltages have reached the threshold. It does not branch.
func (u *updater) watch(v group) {
	if u.highest != nil {
		asm.VMAXPS(greatestOf(v), u.highest, u.highest)
		return
	}
	first, vectors := u.i, 4*tpckernel.Lanes/u.bytes
	for ; len(v) > 0; v = v[vectors:] {
		asm.MOVL(first.As32(), op.Mem{Base: u.firing, Index: u.groups, Scale: 4})
		asm.NEGQ(u.bitsOf(u.compare(greaterOrEqual, greatestOf(v[:vectors]), u.threshold)))
		asm.ADCQ(op.U8(0), u.groups)
		if len(v) > vectors {
			next := asm.GP64()
			asm.LEAQ(op.Mem{Base: first, Disp: tpckernel.Lanes}, next)
			first = next
		}
	}
}

// greatestOf overwrites a power of two of vectors.
func greatestOf(v group) op.Op {
	for ; len(v) > 1; v = v[:len(v)/2] {
		each(asm.VMAXPS, v[len(v)/2:], v[:len(v)/2], v[:len(v)/2])
	}
	return v[0]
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
