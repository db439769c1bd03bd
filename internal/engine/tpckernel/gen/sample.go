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
	band, bundle gotypes.Component
	senders      reg.Register
	end          reg.VecVirtual    // The number of taps, at which a lane stops.
	halves       [2]reg.VecVirtual // Of a look-up. They are written in parts, so avo never frees them.
}

// A turn of the sampler has a candidate for each lane: a vector of their taps, and then one of their random words.
const wordsOffset, turnBytes = 4 * tpckernel.SenderLanes, 8 * tpckernel.SenderLanes

// everyLane returns the address of a vector that repeats a word. As an operand it needs no register.
func everyLane(name string, word uint32) op.Mem {
	return constant(name+"Lanes", slices.Repeat([]uint32{word}, tpckernel.SenderLanes)...)
}

// sample emits the twin of Sample. A candidate is one long chain of dependent instructions, and a processor
// overlaps too few of those. So one loop lists the turns in the room for the cells, another replaces
// them, and each works on three turns at different stages.
func (t target) sample() {
	asm.Implement("sampleVector")
	s := sampler{target: t, band: asm.Dereference(asm.Param("band")), bundle: asm.Dereference(asm.Param("bundle")), senders: load(asm.Param("senders"))}
	s.end, s.halves = t.repeated(4, addressOf(s.bundle.Field("Taps").Len())), [2]reg.VecVirtual{t.vector(), t.vector()}
	cells := load(asm.Param("cells"))
	asm.Store(s.keepSynapses(cells, s.listTurns(cells)), asm.ReturnIndex(0))
	finish()
}

func (s sampler) sender(offset uintptr) op.Mem { return op.Mem{Base: s.senders, Disp: int(offset)} }

// listTurns goes on until all lanes are at the end, and returns the address of that turn.
func (s sampler) listTurns(list reg.Register) reg.Register {
	var z tpckernel.Senders
	counter, tap := s.repeated(4, addressOf(s.bundle.Field("Index"))), s.repeated(4, s.sender(unsafe.Offsetof(z.Count)))
	asm.VPADDD(s.sender(unsafe.Offsetof(z.Seeds)), counter, counter)
	s.mix(counter)
	asm.VPCMPGTD(constant("laneNumbers", counting(16, 1)...), tap, tap) // A spike starts at −1, and an empty lane at the end.
	asm.VPOR(s.end, tap, tap)
	turn, gaps := copyOf(list), s.newGapper()
	draw := func(turnsAhead int) {
		word := s.vector()
		asm.VPXOR(s.sender(unsafe.Offsetof(z.Masks)), counter, word)
		asm.VPADDD(everyLane("noiseStride", wiring.NoiseStride), counter, counter)
		s.mix(word)
		move(word, op.Mem{Base: turn, Disp: turnsAhead*turnBytes + wordsOffset})
		gaps.take(word)
	}
	draw(0)
	gaps.estimate()
	draw(1)

	asm.Label("turns")
	gap, differences := gaps.bound()
	gaps.estimate()
	draw(2)
	asm.VPTEST(differences, differences)
	asm.JNE(op.LabelRef("unsure"))
	asm.Label("sure")
	asm.VPADDD(everyLane("nextTap", 1), tap, tap)
	asm.VPADDD(gap, tap, tap)
	asm.VPMINUD(s.end, tap, tap)
	move(tap, op.Mem{Base: turn})
	asm.ADDQ(op.U8(turnBytes), turn)
	going := s.vector()
	asm.VPCMPGTD(tap, s.end, going)
	asm.VTESTPS(going, going)
	asm.JNE(op.LabelRef("turns"))
	asm.JMP(op.LabelRef("listed"))

	asm.Label("unsure")
	gaps.exact(op.Mem{Base: turn, Disp: wordsOffset}, gap)
	asm.JMP(op.LabelRef("sure"))
	asm.Label("listed")
	asm.SUBQ(op.U8(turnBytes), turn)
	return turn
}

// keepSynapses overwrites the turns before the last with the cells of their synapses in the band, and counts those.
func (s sampler) keepSynapses(cells, last reg.Register) reg.Register {
	var z tpckernel.Senders
	turn, count := copyOf(cells), asm.GP64()
	asm.XORQ(count, count)
	asm.CMPQ(turn, last)
	asm.JEQ(op.LabelRef("done"))
	taps, places, centres := load(s.bundle.Field("Taps").Base()), bitPlaces(), s.vector()
	move(s.sender(unsafe.Offsetof(z.Ys)), centres)
	asm.VPSLLD(op.U8(16), centres, centres)
	asm.VPOR(s.sender(unsafe.Offsetof(z.Xs)), centres, centres)
	keepFactor, strides, wrap := s.repeated(4, constant("keepFactor", wiring.KeepFactor)), s.bandPair("Strides"), s.wrapper()
	s.fetchPairs(taps, op.Mem{Base: turn}, 8)
	ready, readyBits := s.zeros(), copyOf(count) // The turn before, which has yet to be appended.

	asm.Label("synapses")
	keeps, targets := s.fetched()
	s.fetchPairs(taps, op.Mem{Base: turn, Disp: turnBytes}, 8)
	kept, going := s.vector(), s.vector()
	asm.VPMULLD(op.Mem{Base: turn, Disp: wordsOffset}, keepFactor, kept)
	asm.VPSRLD(op.U8(1), kept, kept)
	asm.VPSUBD(keeps, kept, kept)
	asm.VPCMPGTD(op.Mem{Base: turn}, s.end, going)
	asm.VPAND(going, kept, kept)
	asm.VPADDW(centres, targets, targets)
	asm.VPAND(wrap(targets), kept, kept)
	appendLanes(cells, count, ready, readyBits, places)
	asm.VPMADDWD(strides, targets, ready)
	asm.VMOVMSKPS(kept, readyBits.As32())
	repeat("synapses", turn, turnBytes, last)
	appendLanes(cells, count, ready, readyBits, places)
	asm.Label("done")
	return count
}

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

// fetchPairs reads two words at each of some indices of a table. Gathering instructions are slower on many processors.
func (s sampler) fetchPairs(table reg.Register, indices op.Mem, scale uint8) {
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
}

// fetched returns the first and the second words of those pairs.
func (s sampler) fetched() (firsts, seconds reg.VecVirtual) {
	firsts, seconds = s.vector(), s.vector()
	asm.VSHUFPS(op.U8(0x88), s.halves[1], s.halves[0], firsts)
	asm.VSHUFPS(op.U8(0xDD), s.halves[1], s.halves[0], seconds)
	return firsts, seconds
}

// bandPair repeats a pair of the band.
func (s sampler) bandPair(name string) reg.VecVirtual {
	return s.repeated(4, addressOf(s.band.Field(name).Index(0)))
}

// wrapper loads the band's edges. What it returns takes pairs of coordinates round the torus, and gives the mask of those in the band.
func (s sampler) wrapper() func(targets reg.VecVirtual) (inside reg.VecVirtual) {
	periods, first, last := s.bandPair("Periods"), s.bandPair("First"), s.bandPair("Last")
	return func(targets reg.VecVirtual) reg.VecVirtual {
		other, inside := s.vector(), s.vector()
		asm.VPADDW(periods, targets, other)
		asm.VPSUBW(periods, targets, inside)
		asm.VPMINUW(other, targets, targets)
		asm.VPMINUW(inside, targets, targets)
		asm.VPSUBW(first, targets, inside)
		asm.VPMINUW(last, inside, other)
		asm.VPCMPEQD(other, inside, inside)
		return inside
	}
}
