package main

import (
	"fmt"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/wiring"
)

// gapper emits wiring.Gap. Its table is slow to read, so floats first bound the gap from both sides,
// and nearly always the bounds agree. Since they are only bounds, their operations may be fused.
type gapper struct {
	sampler
	spacing      reg.VecVirtual
	rate, margin reg.VecVirtual // The negated spacing in taps, and logError times that.
	half, log    reg.VecVirtual // The floats word/2 and log₂(word/2³²), which pass from stage to stage.
}

// bend is the Chebyshev interpolant of log₂ m − (m − 1) from 1 to 2, from its constant term up. It is within 1.7·10⁻⁵.
var bend = []float32{-1.7879262, 4.0478554, -3.4898786, 1.5894743, -0.40251339, 0.043004958}

const (
	// logError covers bend's error, and 10⁻⁵ more for all roundings and for the table's error.
	logError = 0x1p-15
	// Below leastLog, halving the word may lose over 3·10⁻⁶. That only widens the gap, so the upper bound still holds.
	leastLog = -13
)

func everyFloat(name string, x float32) op.Mem { return everyLane(name, math.Float32bits(x)) }

func (s sampler) newGapper() gapper {
	g := gapper{s, s.repeated(4, addressOf(s.bundle.Field("Spacing"))), s.vector(), s.vector(), s.vector(), s.vector()}
	asm.VPMINUD(everyLane("greatestInt", math.MaxInt32), g.spacing, g.rate) // Long before that, the bounds never agree.
	asm.VCVTDQ2PS(g.rate, g.rate)
	asm.VMULPS(everyFloat("spacingUnit", -1.0/(1<<wiring.SpacingBits)), g.rate, g.rate)
	asm.VMULPS(everyFloat("logError", logError), g.rate, g.margin)
	return g
}

// take is the first stage.
func (g gapper) take(word reg.VecVirtual) {
	asm.VPSRLD(op.U8(1), word, g.half)
	asm.VCVTDQ2PS(g.half, g.half)
}

// estimate is the second stage. Read as an integer, a float with the mantissa m is its logarithm less bend(m).
func (g gapper) estimate() {
	const mantissaBits, bias = 23, 127
	mantissa, line := g.vector(), g.vector()
	asm.VPAND(everyLane("mantissa", 1<<mantissaBits-1), g.half, mantissa)
	asm.VPOR(everyFloat("one", 1), mantissa, mantissa)
	asm.VPSUBD(everyLane("wordRange", (bias+31)<<mantissaBits), g.half, line)
	asm.VCVTDQ2PS(line, line)
	term := func(power int) op.Mem { return everyFloat(fmt.Sprint("bend", power), bend[power]) }
	move(term(len(bend)-1), g.log)
	for power := len(bend) - 2; power >= 0; power-- {
		asm.VFMADD213PS(term(power), mantissa, g.log)
	}
	asm.VFMADD231PS(everyFloat("mantissaUnit", 1.0/(1<<mantissaBits)), line, g.log)
}

// bound is the last stage. It returns the lower bounds, and the bits in which the upper ones differ.
func (g gapper) bound() (gap, differences reg.VecVirtual) {
	gap, differences = g.vector(), g.vector()
	asm.VMAXPS(everyFloat("leastLog", leastLog), g.log, gap)
	asm.VFMADD213PS(g.margin, g.rate, gap)
	asm.VFMSUB213PS(g.margin, g.rate, g.log)
	asm.VCVTTPS2DQ(gap, gap)
	asm.VCVTTPS2DQ(g.log, differences)
	asm.VPXOR(gap, differences, differences)
	return gap, differences
}

// exact takes the gaps of some words from the table.
func (g gapper) exact(words op.Mem, gap reg.VecVirtual) {
	// Half the word has no sign, and without the bit after its first it cannot be rounded up. So a float's exponent counts the bits.
	rest, half, place, leading, places := g.vector(), g.vector(), g.vector(), g.vector(), asm.AllocLocal(g.bytes)
	move(words, rest)
	asm.VPSRLD(op.U8(1), rest, half)
	asm.VPSRLD(op.U8(2), rest, place)
	asm.VPANDN(half, place, half)
	asm.VCVTDQ2PS(half, half)
	asm.VPSRLD(op.U8(23), half, half)
	move(everyLane("topExponent", 127+31), leading)
	asm.VPSUBD(half, leading, leading)
	asm.VPMINUD(everyLane("wordBits", 32), leading, leading) // The bits up to and including the first 1.
	asm.VPSLLVD(leading, rest, rest)
	asm.VPSRLD(op.U8(22), rest, place)
	move(place, places)

	g.fetchPairs(load(g.band.Field("Logs")), places, 4)
	low, rise := g.fetched()
	asm.VPSUBD(low, rise, rise)
	asm.VPSLLD(op.U8(10), rest, rest)
	asm.VPSRLD(op.U8(18), rest, rest)
	asm.VPMULLD(rest, rise, rise)
	asm.VPSRLD(op.U8(14), rise, rise)
	halvings, odd := leading, g.vector()
	asm.VPSLLD(op.U8(wiring.LogBits), halvings, halvings)
	asm.VPSUBD(low, halvings, halvings)
	asm.VPSUBD(rise, halvings, halvings)
	asm.VMOVSHDUP(halvings, odd)
	asm.VPMULUDQ(g.spacing, halvings, halvings)
	asm.VPMULUDQ(g.spacing, odd, odd)
	asm.VMOVSHDUP(halvings, halvings)
	asm.VPBLENDD(op.U8(0xAA), odd, halvings, halvings)
	asm.VPSRLD(op.U8(wiring.LogBits+wiring.SpacingBits-32), halvings, gap)
}
