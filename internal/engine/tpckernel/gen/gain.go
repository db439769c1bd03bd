package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/wiring"
)

// jumpIfNearOvershoot jumps unless the gain of every lane is sure to be Euler's.
func (u *updater) jumpIfNearOvershoot(label string, excitation group, others []group) {
	sum := u.group()
	u.each(asm.VADDPS, others[0], excitation, sum)
	for _, g := range others[1:] {
		u.each(asm.VADDPS, g, sum, sum)
	}
	for _, other := range sum[1:] {
		asm.VMAXPS(other, sum[0], sum[0])
	}
	near := u.bitsOf(u.compare(greater, sum[0], u.headroom[0]))
	asm.TESTQ(near, near)
	asm.JNE(op.LabelRef(label))
}

// gain emits the twin of wiring.Constants.Gain.
func (u *updater) gain(total op.Op) reg.VecVirtual {
	product := u.vector()
	gain := u.repeated(4, constant("reciprocalSeed", wiring.ReciprocalSeed))
	asm.VPSUBD(total, gain, gain)
	almostTwo := u.repeated(4, constant("almostTwo", math.Float32bits(wiring.AlmostTwo)))
	for range wiring.ReciprocalSteps {
		asm.VMULPS(total, gain, product)
		asm.VSUBPS(product, almostTwo, product)
		asm.VMULPS(product, gain, gain)
	}
	asm.VMULPS(u.rate[0], total, product)
	euler := u.compare(greaterOrEqual, u.repeated(4, constant("one", math.Float32bits(1))), product)
	if u.masked() {
		asm.VBLENDMPS(u.rate[0], gain, euler, gain)
	} else {
		asm.VBLENDVPS(euler, u.rate[0], gain, gain)
	}
	return gain
}
