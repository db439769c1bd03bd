package main

import (
	"slices"
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// sampler holds the operands of the sampling kernel. Each lane follows one spike from candidate to candidate.
type sampler struct {
	target
	band, bundle     gotypes.Component
	senders          reg.Register
	counter, tap     reg.VecVirtual    // The tap stops one beyond the last.
	halves           [2]reg.VecVirtual // Of a look-up. They are written in parts, so avo never frees them.
	logs, taps       reg.Register
	logPlace, tapped op.Mem // The indices that are looked up next.
}

// everyLane returns the address of a vector that repeats a word. As an operand it needs no register.
func everyLane(name string, word uint32) op.Mem {
	return constant(name+"Lanes", slices.Repeat([]uint32{word}, tpckernel.SenderLanes)...)
}

// sample emits the twin of Sample. A candidate is one long chain of dependent instructions,
// so each turn works on three of them, at different stages.
func (t target) sample() {
	asm.Implement("sampleVector")
	var z tpckernel.Senders
	s := sampler{target: t, band: asm.Dereference(asm.Param("band")), bundle: asm.Dereference(asm.Param("bundle")), senders: load(asm.Param("senders"))}
	s.halves = [2]reg.VecVirtual{t.vector(), t.vector()}
	s.logs, s.taps, s.logPlace, s.tapped = load(s.band.Field("Logs")), load(s.bundle.Field("Taps").Base()), asm.AllocLocal(t.bytes), asm.AllocLocal(t.bytes)
	end, spacing := t.repeated(4, addressOf(s.bundle.Field("Taps").Len())), t.repeated(4, addressOf(s.bundle.Field("Spacing")))
	s.counter, s.tap = t.repeated(4, addressOf(s.bundle.Field("Index"))), t.repeated(4, s.sender(unsafe.Offsetof(z.Count)))
	asm.VPADDD(s.sender(unsafe.Offsetof(z.Seeds)), s.counter, s.counter)
	s.mix(s.counter)
	asm.VPCMPGTD(constant("laneNumbers", counting(16, 1)...), s.tap, s.tap) // A spike starts at −1, and an empty lane at the end.
	asm.VPOR(end, s.tap, s.tap)
	centres := t.vector()
	move(s.sender(unsafe.Offsetof(z.Ys)), centres)
	asm.VPSLLD(op.U8(16), centres, centres)
	asm.VPOR(s.sender(unsafe.Offsetof(z.Xs)), centres, centres)
	cells, places, count := load(asm.Param("cells")), bitPlaces(), asm.GP64()
	asm.XORQ(count, count)

	next, stepped := s.nextWord(), t.vector()
	advance := func() {
		s.skip(next, spacing, end)
		asm.VPMULLD(everyLane("keepFactor", wiring.KeepFactor), next.word, stepped)
		s.overwrite(next)
	}
	advance()
	asm.Label("candidates")
	going := t.vector()
	asm.VPCMPGTD(s.tap, end, going)
	asm.VTESTPS(going, going)
	asm.JEQ(op.LabelRef("done"))
	keeps, targets := s.pairsAt(s.taps, s.tapped, 8)
	asm.VPSRLD(op.U8(1), stepped, stepped)
	asm.VPSUBD(keeps, stepped, keeps)
	asm.VPAND(keeps, going, going)
	advance()
	asm.VPADDW(centres, targets, targets)
	asm.VPAND(s.locate(targets), going, going)
	appendLanes(cells, count, targets, t.bitsOf(going), places)
	asm.JMP(op.LabelRef("candidates"))
	asm.Label("done")
	asm.Store(count, asm.ReturnIndex(0))
	finish()
}

func (s sampler) sender(offset uintptr) op.Mem { return op.Mem{Base: s.senders, Disp: int(offset)} }

// mix is rng.Mix.
func (s sampler) mix(x reg.VecVirtual) {
	fold := func(bits op.U8) {
		high := s.vector()
		asm.VPSRLD(bits, x, high)
		asm.VPXOR(high, x, x)
	}
	fold(16)
	asm.VPMULLD(everyLane("firstMixer", 0x7FEB352D), x, x)
	fold(15)
	asm.VPMULLD(everyLane("secondMixer", 0x846CA68B), x, x)
	fold(16)
}

// randomWord is a word, the number of its bits up to and including the first 1, and those after that one.
type randomWord struct{ word, leading, rest reg.VecVirtual }

func (s sampler) nextWord() randomWord {
	w := randomWord{s.vector(), s.vector(), s.vector()}
	s.overwrite(w)
	return w
}

// overwrite draws the next word, and notes its place in the table of logarithms.
func (s sampler) overwrite(w randomWord) {
	asm.VPXOR(s.sender(unsafe.Offsetof(tpckernel.Senders{}.Masks)), s.counter, w.word)
	asm.VPADDD(everyLane("noiseStride", wiring.NoiseStride), s.counter, s.counter)
	s.mix(w.word)
	// Half the word has no sign, and without the bit after its first it cannot be rounded up. So a float's exponent counts the bits.
	half, place := s.vector(), s.vector()
	asm.VPSRLD(op.U8(1), w.word, half)
	asm.VPSRLD(op.U8(2), w.word, place)
	asm.VPANDN(half, place, half)
	asm.VCVTDQ2PS(half, half)
	asm.VPSRLD(op.U8(23), half, half)
	move(everyLane("topExponent", 127+31), w.leading)
	asm.VPSUBD(half, w.leading, w.leading)
	asm.VPMINUD(everyLane("wordBits", 32), w.leading, w.leading)
	asm.VPSLLVD(w.leading, w.word, w.rest)
	asm.VPSRLD(op.U8(22), w.rest, place)
	move(place, s.logPlace)
}

// skip moves the taps on by 1 and by wiring.Gap.
func (s sampler) skip(w randomWord, spacing, end reg.VecVirtual) {
	low, rise := s.pairsAt(s.logs, s.logPlace, 4)
	asm.VPSUBD(low, rise, rise)
	asm.VPSLLD(op.U8(10), w.rest, w.rest)
	asm.VPSRLD(op.U8(18), w.rest, w.rest)
	asm.VPMULLD(w.rest, rise, rise)
	asm.VPSRLD(op.U8(14), rise, rise)
	halvings, odd := w.leading, s.vector()
	asm.VPSLLD(op.U8(wiring.LogBits), halvings, halvings)
	asm.VPSUBD(low, halvings, halvings)
	asm.VPSUBD(rise, halvings, halvings)
	asm.VMOVSHDUP(halvings, odd)
	asm.VPMULUDQ(spacing, halvings, halvings)
	asm.VPMULUDQ(spacing, odd, odd)
	asm.VMOVSHDUP(halvings, halvings)
	asm.VPBLENDD(op.U8(0xAA), odd, halvings, halvings)
	asm.VPSRLD(op.U8(wiring.LogBits+wiring.SpacingBits-32), halvings, halvings)
	asm.VPADDD(everyLane("nextTap", 1), s.tap, s.tap)
	asm.VPADDD(halvings, s.tap, s.tap)
	asm.VPMINUD(end, s.tap, s.tap)
	move(s.tap, s.tapped)
}

// pairsAt returns the first and the second words at some indices of a table. Gathering instructions are slower on many processors.
func (s sampler) pairsAt(table reg.Register, indices op.Mem, scale uint8) (firsts, seconds reg.VecVirtual) {
	pair := func(lane int) op.Mem {
		index := asm.GP64()
		asm.MOVL(indices.Offset(4*lane), index.As32())
		return op.Mem{Base: table, Index: index, Scale: scale}
	}
	for i, both := range s.halves {
		upper := asm.XMM()
		asm.VMOVQ(pair(2*i), both.AsX())
		asm.VMOVHPS(pair(2*i+1), both.AsX(), both.AsX())
		asm.VMOVQ(pair(2*i+4), upper)
		asm.VMOVHPS(pair(2*i+5), upper, upper)
		asm.VINSERTF128(op.U8(1), upper, both, both)
	}
	firsts, seconds = s.vector(), s.vector()
	asm.VSHUFPS(op.U8(0x88), s.halves[1], s.halves[0], firsts)
	asm.VSHUFPS(op.U8(0xDD), s.halves[1], s.halves[0], seconds)
	return firsts, seconds
}

// locate turns pairs of coordinates into cells, and returns the mask of those in the band.
func (s sampler) locate(targets reg.VecVirtual) reg.VecVirtual {
	member := func(name string) reg.VecVirtual { return s.repeated(4, addressOf(s.band.Field(name).Index(0))) }
	periods, other, inside := member("Periods"), s.vector(), s.vector()
	asm.VPADDW(periods, targets, other)
	asm.VPSUBW(periods, targets, periods)
	asm.VPMINUW(other, targets, targets)
	asm.VPMINUW(periods, targets, targets)
	asm.VPSUBW(member("First"), targets, inside)
	asm.VPMINUW(member("Last"), inside, other)
	asm.VPCMPEQD(other, inside, inside)
	asm.VPMADDWD(member("Strides"), targets, targets)
	return inside
}
