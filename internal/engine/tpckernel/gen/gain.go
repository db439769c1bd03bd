package main

import (
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/wiring"
)

// detour jumps away unless the gain of every lane is sure to be Euler's. It returns a function that
// emits the code there, which multiplies the current by the gain and jumps back to the label's "Moves".
func (u *updater) detour(label string, excitation group, others []group, current group) func() {
	var c wiring.Constants
	total := u.group(len(current))
	each(asm.VADDPS, u.constant(unsafe.Offsetof(c.Leak)), excitation, total)
	for _, conductance := range others {
		each(asm.VADDPS, conductance, total, total)
	}
	rate, highest := u.constant(unsafe.Offsetof(c.Rate))[0], u.vector()
	asm.VMAXPS(total[0], total[len(total)-1], highest)
	asm.VMULPS(rate, highest, highest)
	overshoots := u.bitsOf(u.compare(greater, highest, u.float("one", 1)))
	asm.TESTQ(overshoots, overshoots)
	asm.JNE(op.LabelRef(label + "Lands"))
	return func() {
		asm.Label(label + "Lands")
		for way := range total {
			asm.VMULPS(u.gain(total[way], rate), current[way], current[way])
		}
		asm.JMP(op.LabelRef(label + "Moves"))
	}
}

// gain emits the twin of wiring.Constants.Gain.
func (u *updater) gain(total, rate op.Op) reg.VecVirtual {
	product := u.vector()
	gain := u.repeated(4, constant("reciprocalSeed", wiring.ReciprocalSeed))
	asm.VPSUBD(total, gain, gain)
	almostTwo := u.float("almostTwo", wiring.AlmostTwo)
	for range wiring.ReciprocalSteps {
		asm.VMULPS(total, gain, product)
		asm.VSUBPS(product, almostTwo, product)
		asm.VMULPS(product, gain, gain)
	}
	asm.VMULPS(rate, total, product)
	euler := u.compare(greaterOrEqual, u.float("one", 1), product)
	if u.masked() {
		asm.VBLENDMPS(rate, gain, euler, gain)
	} else {
		asm.VBLENDVPS(euler, rate, gain, gain)
	}
	return gain
}
