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

	// What passes from turn to turn of a loop.
	held       map[uintptr]group // Constants.
	excitation group             // With the drive, of the neurons from i on.
	peak       op.Op             // The highest new voltages of those before.
	before     reg.GPVirtual     // The first of those.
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

// loop takes all neurons through a step. That is one long chain of dependent instructions, of which a processor
// overlaps too few. So a turn also takes the excitation of the next neurons, and watches those of the turn before.
func (u *updater) loop(label string) {
	var c wiring.Constants
	asm.Label(label)
	if u.calm && !u.inhibited { // The other loops have no registers to spare.
		held := map[uintptr]group{}
		for _, offset := range []uintptr{unsafe.Offsetof(c.Reversal), unsafe.Offsetof(c.Leak), unsafe.Offsetof(c.Rest), unsafe.Offsetof(c.Potassium), unsafe.Offsetof(c.Rate)} {
			held[offset] = u.constant(offset)
		}
		u.held = held
	}
	u.excitation, u.peak, u.before = u.group(u.vectors()), u.float("lowest", -math.MaxFloat32), copyOf(u.i)
	u.excite(0)
	last := copyOf(u.count)
	asm.SUBQ(op.U8(tpckernel.Lanes), last)
	asm.JEQ(op.LabelRef(label + "Last"))
	asm.Label(label + "Turn")
	landings := []func(){u.turn(label, func() { u.excite(tpckernel.Lanes) })}
	repeat(label+"Turn", u.i, tpckernel.Lanes, last)
	asm.Label(label + "Last")
	landings = append(landings, u.turn(label+"Last", func() {}))
	u.watch()
	asm.JMP(op.LabelRef(u.name + "list"))
	u.held = nil
	if !u.calm {
		for _, land := range landings {
			land()
		}
	}
}

// vectors returns the number of those that hold Lanes neurons.
func (u *updater) vectors() int { return 4 * tpckernel.Lanes / u.bytes }

// floats returns the addresses of Lanes neurons in an array, from i on.
func (u *updater) floats(base reg.Register) group { return u.elements(u.vectors(), base, u.i, 4) }

// constant repeats a field of wiring.Constants. Unless it is held it is loaded where it is used, which leaves
// the registers to the neurons.
func (u *updater) constant(offset uintptr) group {
	if held, ok := u.held[offset]; ok {
		return held
	}
	return group{u.repeated(4, op.Mem{Base: u.constants, Disp: int(offset)})}
}

// excite takes the excitation of the neurons that lie so many after i.
func (u *updater) excite(ahead int) {
	u.take(wiring.Excitatory, ahead, u.excitation)
	each(asm.VADDPS, u.floats(u.drive).movedBy(4*ahead), u.excitation, u.excitation)
}

// turn emits the update of Lanes neurons, and calls exciteNext once their excitation is spent. It works with
// V − E in place of E − V, and subtracts the sum: negation is exact, so the bits are the same. It returns
// a function that emits the detour for steps that may overshoot.
func (u *updater) turn(label string, exciteNext func()) (land func()) {
	var c wiring.Constants
	v, potassium := u.group(u.vectors()), u.floats(u.potassium)
	flow := func(conductance group, reversal uintptr) group {
		term := u.group(u.vectors())
		each(asm.VSUBPS, u.constant(reversal), v, term)
		each(asm.VMULPS, conductance, term, term)
		return term
	}
	each(move, u.floats(u.voltage), v)
	current, leak := flow(u.excitation, unsafe.Offsetof(c.Reversal)), flow(u.constant(unsafe.Offsetof(c.Leak)), unsafe.Offsetof(c.Rest))
	if u.calm {
		exciteNext()
	}
	each(asm.VADDPS, leak, current, current)
	adaptation := flow(potassium, unsafe.Offsetof(c.Potassium))
	u.watch()
	each(asm.VADDPS, adaptation, current, current)
	others := []group{potassium} // The conductances after the excitation and the leak.
	if u.inhibited {
		others = append(others, u.group(u.vectors()))
		u.take(wiring.Inhibitory, 0, others[1])
		each(asm.VADDPS, flow(others[1], unsafe.Offsetof(c.Reversal)+4*wiring.Inhibitory), current, current)
	}
	if !u.calm {
		land = u.detour(label, u.excitation, others, current)
	}
	each(asm.VMULPS, u.constant(unsafe.Offsetof(c.Rate)), current, current)
	if !u.calm {
		asm.Label(label + "Moves")
		exciteNext()
	}
	g := u.group(u.vectors())
	each(asm.VMULPS, potassium, u.constant(unsafe.Offsetof(c.Decay)), g)
	each(asm.VMAXPS, group{u.float("potassiumFloor", wiring.PotassiumFloor)}, g, g)
	each(move, g, potassium)
	each(asm.VSUBPS, current, v, v)
	each(move, v, u.floats(u.voltage))
	asm.VMAXPS(v[0], v[len(v)-1], u.peak)
	if u.highest == nil {
		asm.MOVQ(u.i, u.before)
	}
	return land
}

// watch notes whether the peak has reached the threshold. It does not branch.
func (u *updater) watch() {
	if u.highest != nil {
		asm.VMAXPS(u.peak, u.highest, u.highest)
		return
	}
	asm.MOVL(u.before.As32(), op.Mem{Base: u.firing, Index: u.groups, Scale: 4})
	asm.NEGQ(u.bitsOf(u.compare(greaterOrEqual, u.peak, u.threshold)))
	asm.ADCQ(op.U8(0), u.groups)
}

var move = asm.VMOVUPS

// take reads the conductance of the neurons that lie so many after i from their ring cells, and clears those.
func (u *updater) take(channel, ahead int, into group) {
	cells := u.elements(u.vectors(), u.rings[channel], u.i, u.cellBytes).movedBy(ahead * u.cellBytes)
	each(map[int]func(...op.Op){1: asm.VPMOVZXBD, 2: asm.VPMOVZXWD}[u.cellBytes], cells, into)
	zero := u.zeros()
	move(map[int]op.Op{1: zero.AsX(), 2: zero.AsY()}[u.cellBytes], cells[0])
	each(asm.VCVTDQ2PS, into, into)
	each(asm.VMULPS, u.constant(unsafe.Offsetof(wiring.Constants{}.Quantum)+4*uintptr(channel)), into, into)
}
