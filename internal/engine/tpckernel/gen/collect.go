package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// collect emits the twin of Collect. It sums four vectors for each offset that it loads,
// and then one at a time for the rest.
func (t target) collect() {
	asm.Implement("collect" + t.name)
	cells := load(asm.Param("cells"))
	spikes, end := bounds(asm.Param("spikes"), 1)
	offsets, offsetsEnd := bounds(asm.Param("offsets"), 4)
	weight := t.repeated(4, addressOf(asm.Param("weight")))
	choose("bytes", load(asm.Param("cellBytes")), []int{1, 2, 4}, func(cellBytes int) {
		for _, vectors := range []int{4, 1} {
			label := func(name string) string { return fmt.Sprintf("%s%dx%d", name, cellBytes, vectors) }
			asm.Label(label("cells"))
			next, at := asm.GP64(), asm.GP64()
			asm.LEAQ(op.Mem{Base: spikes, Disp: vectors * t.bytes}, next)
			asm.CMPQ(next, end)
			asm.JHI(op.LabelRef(label("done")))
			sums := make([]reg.VecVirtual, vectors)
			for i := range sums {
				sums[i] = t.zeros()
			}
			offset := copyOf(offsets)

			asm.Label(label("offsets"))
			asm.MOVLQSX(op.Mem{Base: offset}, at)
			for i, sum := range sums {
				asm.VPADDB(op.Mem{Base: spikes, Index: at, Scale: 1, Disp: i * t.bytes}, sum, sum)
			}
			repeat(label("offsets"), offset, 4, offsetsEnd)

			for i, sum := range sums {
				t.addWeighted(op.Mem{Base: cells, Disp: i * t.bytes * cellBytes}, cellBytes, sum, weight)
			}
			asm.ADDQ(op.U32(vectors*t.bytes*cellBytes), cells)
			asm.MOVQ(next, spikes)
			asm.JMP(op.LabelRef(label("cells")))
			asm.Label(label("done"))
		}
		finish()
	})
}

// addWeighted adds weight times each byte of counts to as many cells. A cell of one byte
// is multiplied with its neighbour as a word, which is exact because neither overflows.
func (t target) addWeighted(cells op.Mem, cellBytes int, counts, weight reg.VecVirtual) {
	var spill op.Mem
	if cellBytes > 1 {
		spill = asm.AllocLocal(t.bytes)
		asm.VMOVUPS(counts, spill)
	}
	for part := range cellBytes {
		from, to := spill.Offset(part*t.bytes/cellBytes), cells.Offset(part*t.bytes)
		switch cellBytes {
		case 1:
			asm.VPMULLW(weight, counts, counts)
			asm.VPADDB(to, counts, counts)
		case 2:
			asm.VPMOVZXBW(from, counts)
			asm.VPMULLW(weight, counts, counts)
			asm.VPADDW(to, counts, counts)
		default:
			asm.VPMOVZXBD(from, counts)
			asm.VPMULLD(weight, counts, counts)
			asm.VPADDD(to, counts, counts)
		}
		asm.VMOVUPS(counts, to)
	}
}
