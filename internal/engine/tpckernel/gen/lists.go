package main

import (
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// addLists emits the twin of AddLists. Wider vectors would not help: scatters are slower
// than scalar additions, which run at one a cycle.
func addLists() {
	const block, burst = tpckernel.BlockEntries, tpckernel.Burst
	t := avx2
	asm.Implement("addListsVector")
	lists := asm.Dereference(asm.Param("l"))
	starts, bursts, blocks := load(lists.Field("Starts").Base()), load(lists.Field("Bursts")), load(lists.Field("Blocks").Base())
	spike, spikesEnd := bounds(asm.Param("spiking"), 4)
	offsets, stride := t.vector(), t.repeated(4, constant("burstEntries", burst*block))
	asm.VMOVUPS(constant("blockStarts", counting(burst, block)...), offsets)
	asm.IMUL3Q(op.U8(t.bytes), bursts, bursts)
	blocksEnd, neuron, written, length := copyOf(blocks), asm.GP64(), asm.GP64(), asm.GP64()

	// Every spike writes as many starts as the longest list has, and keeps its own.
	asm.Label("spikes")
	asm.MOVLQSX(op.Mem{Base: spike}, neuron)
	start := op.Mem{Base: starts, Index: neuron, Scale: 4}
	next := t.repeated(4, start)
	asm.VPADDD(offsets, next, next)
	asm.XORQ(written, written)
	asm.Label("bursts")
	asm.VMOVUPS(next, op.Mem{Base: blocksEnd, Index: written, Scale: 1})
	asm.VPADDD(stride, next, next)
	repeat("bursts", written, t.bytes, bursts)
	asm.MOVL(start.Offset(4), length.As32())
	asm.SUBL(start, length.As32())
	asm.SHRQ(op.U8(3), length) // Entries to blocks.
	asm.LEAQ(op.Mem{Base: blocksEnd, Index: length, Scale: 4}, blocksEnd)
	repeat("spikes", spike, 4, spikesEnd)

	ring, entries := load(asm.Param("ring")), load(lists.Field("Entries").Base())
	origin, shift := asm.GP64(), asm.GP32()
	asm.Load(asm.Param("origin"), origin.As32())
	asm.MOVL(addressOf(lists.Field("Shift")), shift)
	asm.CMPQ(blocks, blocksEnd)
	asm.JEQ(op.LabelRef("done"))
	asm.CMPL(shift, op.U8(16))
	asm.JCS(op.LabelRef("masked"))
	// From a shift of 16 on, an entry's low half is its weight as it stands.
	for _, label := range []string{"whole", "masked"} {
		first, offset := asm.GP64(), asm.GP64()
		asm.Label(label)
		asm.MOVLQSX(op.Mem{Base: blocks, Disp: 4 * tpckernel.Lookahead}, first)
		asm.PREFETCHT0(op.Mem{Base: entries, Index: first, Scale: 4})
		asm.MOVLQSX(op.Mem{Base: blocks}, first)
		for i := 0; i < block; i += block / 2 {
			var loaded [block / 2]reg.GPVirtual // Loading first spares the loads a wait for the stores' addresses.
			for k := range loaded {
				loaded[k] = asm.GP64()
				asm.MOVL(op.Mem{Base: entries, Index: first, Scale: 4, Disp: 4 * (i + k)}, loaded[k].As32())
			}
			for _, entry := range loaded {
				asm.LEAL(op.Mem{Base: entry, Index: origin, Scale: 1}, offset.As32())
				asm.SHRXL(shift, offset.As32(), offset.As32())
				if label == "masked" {
					asm.BZHIL(shift, entry.As32(), entry.As32())
				}
				asm.ADDW(entry.As16(), op.Mem{Base: ring, Index: offset, Scale: 2})
			}
		}
		repeat(label, blocks, 4, blocksEnd)
		if label == "whole" {
			finish()
		}
	}
	asm.Label("done")
	finish()
}

// keepAwake emits the twin of KeepAwake.
func keepAwake() {
	t := avx2
	asm.Implement("keepAwakeVector")
	var s tpckernel.Strip
	entries, grid, places, count, cell := load(asm.Param("entries")), load(asm.Param("grid")), bitPlaces(), asm.GP64(), asm.GP64()
	strip, end := bounds(asm.Param("strips"), int(unsafe.Sizeof(s)))
	member := func(offset uintptr) op.Mem { return op.Mem{Base: strip, Disp: int(offset)} }
	targets, signs := t.vector(), t.vector()
	asm.XORQ(count, count)
	asm.Label("strips")
	asm.MOVLQSX(member(unsafe.Offsetof(s.Cell)), cell)
	asm.VMOVUPS(op.Mem{Base: grid, Index: cell, Scale: 4}, targets)
	asm.VPSLLD(op.U8(31), targets, signs) // Awake becomes the sign.
	kept := t.bitsOf(signs)
	asm.ANDL(member(unsafe.Offsetof(s.Taps)), kept.As32())
	asm.VPADDD(member(unsafe.Offsetof(s.Entries)), targets, targets)
	appendLanes(entries, count, targets, kept, places)
	repeat("strips", strip, int(unsafe.Sizeof(s)), end)
	asm.Store(count, asm.Return("count"))
	finish()
}

// appendLanes appends to a list the words whose bits are set in kept, and counts them. It
// overwrites both, and a whole vector of the list. Places is from bitPlaces.
func appendLanes(list, count reg.Register, words reg.VecVirtual, kept, places reg.Register) {
	order := avx2.vector()
	asm.VPMOVZXBD(op.Mem{Base: places, Index: kept, Scale: 8}, order)
	asm.VPERMD(words, order, words)
	move(words, op.Mem{Base: list, Index: count, Scale: 4})
	asm.POPCNTQ(kept, kept)
	asm.ADDQ(kept, count)
}

// bitPlaces returns the address of tpckernel's table of that name.
func bitPlaces() reg.Register {
	address := asm.GP64()
	asm.LEAQ(op.NewDataAddr(op.Symbol{Name: "·bitPlaces"}, 0), address)
	return address
}
