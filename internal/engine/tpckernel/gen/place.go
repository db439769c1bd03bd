package main

import (
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// place emits the twin of Placing.Place, for whole vectors.
func (t target) place() {
	asm.Implement("placeVector")
	p, i := asm.Dereference(asm.Param("p")), asm.GP64()
	member := func(name string) reg.VecVirtual { return t.repeated(4, addressOf(p.Field(name))) }
	origin, cut, corner, start, quarter, reciprocal := member("Origin"), member("Cut"), member("Corner"), member("Start"), member("Quarter"), member("reciprocal")
	shift, one := asm.XMM(), t.repeated(4, constant("lowestBit", 1))
	asm.VMOVD(addressOf(p.Field("shift")), shift)
	dots, places, cells, count := load(asm.Param("dots")), load(asm.Param("places")), load(asm.Param("cells").Base()), load(asm.Param("cells").Len())
	at, rows, odd, bit := t.vector(), t.vector(), t.vector(), t.vector()
	asm.XORQ(i, i)
	asm.Label("cells")
	move(op.Mem{Base: cells, Index: i, Scale: 4}, at)
	asm.VPSUBD(origin, at, at)
	asm.VPSRLQ(op.U8(32), at, odd)
	asm.VPMULUDQ(reciprocal, at, rows)
	asm.VPMULUDQ(reciprocal, odd, odd)
	asm.VPSRLQ(shift, rows, rows)
	asm.VPSRLQ(shift, odd, odd)
	asm.VPSLLQ(op.U8(32), odd, odd)
	asm.VPOR(odd, rows, rows)
	asm.VPMULLD(cut, rows, rows)
	asm.VPSUBD(corner, at, at)
	asm.VPSUBD(rows, at, at)
	move(at, op.Mem{Base: places, Index: i, Scale: 4})

	// The bit starts in the last field, and moves down for each quarter that cannot be taken off.
	asm.VPSLLD(op.U8(2*(tpckernel.Fields-1)), one, bit)
	for range tpckernel.Fields - 1 {
		less := t.vector()
		asm.VPSUBD(quarter, at, less)
		asm.VPMINUD(less, at, at)
		asm.VPSRLD(op.U8(31), less, less)
		asm.VPADDD(less, less, less)
		asm.VPSRLVD(less, bit, bit)
	}
	asm.VPADDD(start, at, at)
	asm.VPSLLD(op.U8(8), at, at)
	asm.VPOR(bit, at, at)
	move(at, op.Mem{Base: dots, Index: i, Scale: 4})
	repeat("cells", i, t.bytes/4, count)
	finish()
}

// windows emits the twin of Cover.
func (t target) windows() {
	var w tpckernel.Window
	asm.Implement("windowsVector")
	window, places, all, first := load(asm.Param("windows")), load(asm.Param("places").Base()), load(asm.Param("places").Len()), asm.Load(asm.Param("first"), asm.GP32())
	size, unused := t.repeated(4, constant("windowCells", tpckernel.WindowCells*0x10001)), t.repeated(4, constant("unusedPlaces", tpckernel.Unused*0x01010101))
	highBytes, i, count, column := t.vector(), asm.GP64(), asm.GP64(), asm.GP32()
	asm.VPSLLW(op.U8(8), unused, highBytes)
	asm.XORQ(i, i)
	asm.XORQ(count, count)
	asm.Label("windows")
	next, order, others, inside := op.Mem{Base: places, Index: i, Scale: 4}, t.vector(), t.vector(), t.vector()
	cell := t.repeated(4, next)
	asm.VMOVD(cell.AsX(), op.Mem{Base: window, Disp: int(unsafe.Offsetof(w.Cell))})
	asm.MOVL(first, column)
	asm.ADDL(i.As32(), column)
	asm.MOVL(column, op.Mem{Base: window, Disp: int(unsafe.Offsetof(w.Column))})
	move(next, order)
	move(next.Offset(t.bytes), others)
	asm.VPSUBD(cell, order, order)
	asm.VPSUBD(cell, others, others)
	asm.VPACKSSDW(others, order, order) // It works within halves, so the middle quarters must change places.
	asm.VPCMPGTW(order, size, inside)
	bytes := asm.GP64()
	asm.VPMOVMSKB(inside, bytes.As32())
	asm.VPBLENDVB(inside, order, unused, order)
	asm.VPOR(highBytes, order, order)
	asm.VPERMQ(op.U8(0b11_01_10_00), order, order)
	move(order, op.Mem{Base: window})
	asm.POPCNTQ(bytes, bytes)
	asm.SHRQ(op.U8(1), bytes)
	asm.ADDQ(bytes, i)
	asm.INCQ(count)
	asm.ADDQ(op.U8(unsafe.Sizeof(w)), window)
	asm.CMPQ(i, all)
	asm.JCS(op.LabelRef("windows"))
	asm.Store(count, asm.ReturnIndex(0))
	finish()
}
