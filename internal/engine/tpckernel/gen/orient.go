package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// eachResponse emits a walk over the parameter gradient. It gives a body the four filters' responses to a
// vector, and its place in a layer. The last vector of a row overlaps the one before it.
func (t target) eachResponse(body func(responses [4]reg.VecVirtual, place reg.Register)) {
	g := asm.Dereference(asm.Param("gradient"))
	xs, ys, side, stride := load(g.Field("X").Base()), load(g.Field("Y").Base()), load(g.Field("Side")), load(g.Field("Stride"))
	signs, rows, last, rowPlace, i := t.repeated(4, constant("sign", 1<<31)), copyOf(side), copyOf(side), asm.GP64(), asm.GP64()
	asm.SUBQ(op.U8(tpckernel.LeastGradientSide), last)
	asm.XORQ(rowPlace, rowPlace)
	asm.Label("rows")
	asm.XORQ(i, i)
	asm.Label("vectors")
	asm.CMPQ(i, last)
	asm.CMOVQHI(last, i)
	r, y := [4]reg.VecVirtual{t.vector(), t.vector(), t.vector(), t.vector()}, t.vector()
	move(op.Mem{Base: xs, Index: i, Scale: 4}, r[2])
	move(op.Mem{Base: ys, Index: i, Scale: 4}, y)
	asm.VXORPS(signs, y, r[0])
	asm.VSUBPS(y, r[2], r[1])
	asm.VADDPS(y, r[2], r[3])
	place := asm.GP64()
	asm.LEAQ(op.Mem{Base: rowPlace, Index: i, Scale: 1}, place)
	body(r, place)
	repeat("vectors", i, tpckernel.LeastGradientSide, side)
	asm.LEAQ(op.Mem{Base: xs, Index: stride, Scale: 4}, xs)
	asm.LEAQ(op.Mem{Base: ys, Index: stride, Scale: 4}, ys)
	asm.ADDQ(side, rowPlace)
	asm.DECQ(rows)
	asm.JNE(op.LabelRef("rows"))
}

// strongest emits the twin of Gradient.Strongest.
func (t target) strongest() {
	asm.Implement("strongestVector")
	most := []reg.VecVirtual{t.zeros(), t.zeros()}
	t.eachResponse(func(responses [4]reg.VecVirtual, _ reg.Register) {
		for filter, response := range responses {
			asm.VPMAXSD(response, most[filter%2], most[filter%2])
		}
	})
	result := load(asm.Param("strongest"))
	for i, lanes := range most {
		asm.VMOVD(greatestLane(lanes), op.Mem{Base: result, Disp: 4 * i})
	}
	finish()
}

// drive emits the twin of Gradient.Drive.
func (t target) drive() {
	asm.Implement("driveVector")
	first := op.Mem{Base: load(asm.Param("limits"))}
	limits, strength := []reg.VecVirtual{t.repeated(4, first), t.repeated(4, first.Offset(4))}, t.repeated(4, addressOf(asm.Param("strength")))
	layers, size := load(asm.Param("layers")), load(asm.Dereference(asm.Param("gradient")).Field("Side"))
	asm.IMULQ(size, size)
	t.eachResponse(func(responses [4]reg.VecVirtual, place reg.Register) {
		for filter, response := range responses {
			asm.VPCMPGTD(limits[filter%2], response, response)
			asm.VPAND(strength, response, response)
			move(response, op.Mem{Base: layers, Index: place, Scale: 4})
			asm.ADDQ(size, place)
		}
	})
	finish()
}
