package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lister lists the numbers of the lanes that are set in a series of masks. No branch
// depends on them: it writes a whole vector, and keeps as much of it as is needed.
type lister struct {
	target
	list, count, places reg.Register
	numbers             reg.VecVirtual // Of the next mask: with AVX2 its first lane's, and otherwise each lane's.
	stride              op.Op
}

// newLister takes the first number, repeated.
func (t target) newLister(list reg.Register, first reg.VecVirtual) lister {
	l := lister{target: t, list: list, count: asm.GP64(), numbers: first, stride: t.repeated(4, constant("lanes"+t.name, uint32(t.bytes/4)))}
	asm.XORQ(l.count, l.count)
	if t.masked() {
		asm.VPADDD(constant("laneNumbers", counting(16, 1)...), first, first)
	} else {
		l.places = bitPlaces()
	}
	return l
}

func (l lister) add(mask op.Op) {
	kept, bits := l.vector(), l.bitsOf(mask)
	if l.masked() {
		move(l.numbers, kept)
		asm.VPCOMPRESSD(l.numbers, mask, kept)
	} else {
		asm.VPMOVZXBD(op.Mem{Base: l.places, Index: bits, Scale: 8}, kept)
		asm.VPADDD(l.numbers, kept, kept)
	}
	move(kept, op.Mem{Base: l.list, Index: l.count, Scale: 4})
	asm.VPADDD(l.stride, l.numbers, l.numbers)
	asm.POPCNTQ(bits, bits)
	asm.ADDQ(bits, l.count)
}

// above emits the twin of Above, for whole vectors. AVX2 compares only signed words, so
// both sides have their top bit turned over.
func above() {
	t := avx2
	asm.Implement("aboveVector")
	word, end := bounds(asm.Param("words"), 4)
	signs, bound, mask := t.repeated(4, constant("sign", 1<<31)), t.repeated(4, addressOf(asm.Param("bound"))), t.vector()
	asm.VPXOR(signs, bound, bound)
	list := t.newLister(load(asm.Param("indices")), t.zeros())
	asm.Label("words")
	asm.VPXOR(op.Mem{Base: word}, signs, mask)
	asm.VPCMPGTD(bound, mask, mask)
	list.add(mask)
	repeat("words", word, t.bytes, end)
	asm.Store(list.count, asm.ReturnIndex(0))
	finish()
}

// greatest emits the twin of Greatest, for whole groups of four vectors.
func greatest() {
	t := avx2
	asm.Implement("greatestVector")
	word, end := bounds(asm.Param("words"), 4)
	most := []reg.VecVirtual{t.zeros(), t.zeros()}
	asm.Label("words")
	for v := range 4 {
		asm.VPMAXUD(op.Mem{Base: word, Disp: v * t.bytes}, most[v%2], most[v%2])
	}
	repeat("words", word, 4*t.bytes, end)
	result := asm.GP32()
	asm.VPMAXUD(most[1], most[0], most[0])
	asm.VMOVD(greatestLane(most[0]), result)
	asm.Store(result, asm.ReturnIndex(0))
	finish()
}

// greatestLane overwrites eight words without a sign, and returns a register whose first is the greatest.
func greatestLane(words reg.VecVirtual) reg.Register {
	all, other := words.AsX(), asm.XMM()
	asm.VEXTRACTI128(op.U8(1), words, other)
	for _, swap := range []op.U8{0x4E, 0xB1} { // Of halves, and then of neighbours.
		asm.VPMAXUD(other, all, all)
		asm.VPSHUFD(swap, all, other)
	}
	asm.VPMAXUD(other, all, all)
	return all
}
