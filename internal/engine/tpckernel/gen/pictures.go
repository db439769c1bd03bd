package main

import (
	"fmt"
	"unsafe"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// field loads an int32 of the structure at an address.
func field(base reg.Register, offset uintptr) reg.GPVirtual {
	r := asm.GP64()
	asm.MOVLQSX(op.Mem{Base: base, Disp: int(offset)}, r)
	return r
}

// place returns the address of the element of an array that a field names.
func place(array, base reg.Register, offset, elementBytes uintptr) reg.GPVirtual {
	r := field(base, offset)
	if elementBytes > 8 {
		asm.IMUL3Q(op.U8(elementBytes), r, r)
		elementBytes = 1
	}
	asm.LEAQ(op.Mem{Base: array, Index: r, Scale: uint8(elementBytes)}, r)
	return r
}

// draw emits the twin of Draw.
func (t target) draw() {
	var f tpckernel.Frame
	asm.Implement("drawVector")
	slot, dots := load(asm.Param("slot")), load(asm.Param("dots"))
	frames, framesEnd := bounds(asm.Param("frames"), int(unsafe.Sizeof(f)))
	frame, v := copyOf(frames), t.zeros()
	asm.Label("blanks")
	at, end := place(slot, frame, unsafe.Offsetof(f.Start), 1), field(frame, unsafe.Offsetof(f.Quarter))
	asm.ADDQ(at, end)
	asm.Label("blank")
	move(v, op.Mem{Base: at})
	repeat("blank", at, t.bytes, end)
	repeat("blanks", frame, int(unsafe.Sizeof(f)), framesEnd)

	spike, spikesEnd := bounds(asm.Param("spiking"), 4)
	asm.CMPQ(spike, spikesEnd)
	asm.JEQ(op.LabelRef("drawn"))
	asm.Label("spikes")
	dot, offset := field(spike, 0), asm.GP64()
	asm.MOVL(op.Mem{Base: dots, Index: dot, Scale: 4}, dot.As32())
	asm.MOVQ(dot, offset)
	asm.SHRQ(op.U8(8), offset)
	asm.ORB(dot.As8(), op.Mem{Base: slot, Index: offset, Scale: 1})
	repeat("spikes", spike, 4, spikesEnd)

	asm.Label("drawn") // Words are shifted, so the bits that cross from byte to byte are masked.
	lower, upper := t.repeated(4, constant("lowerFields", 0x3F3F3F3F)), t.repeated(4, constant("upperFields", 0xFCFCFCFC))
	asm.Label("frames")
	start, quarter := place(slot, frames, unsafe.Offsetof(f.Start), 1), field(frames, unsafe.Offsetof(f.Quarter))
	at, end = copyOf(start), field(frames, unsafe.Offsetof(f.After))
	asm.ADDQ(start, end)
	asm.CMPQ(at, end)
	asm.JEQ(op.LabelRef("afterDone"))
	asm.Label("after")
	asm.VPAND(op.Mem{Base: at}, upper, v)
	asm.VPSRLW(op.U8(2), v, v)
	move(v, op.Mem{Base: at, Index: quarter, Scale: 1})
	repeat("after", at, t.bytes, end)
	asm.Label("afterDone")
	end = copyOf(start)
	asm.SUBQ(field(frames, unsafe.Offsetof(f.Before)), end)
	asm.CMPQ(start, end)
	asm.JEQ(op.LabelRef("beforeDone"))
	asm.Label("before")
	asm.SUBQ(op.U8(t.bytes), start)
	asm.VPAND(op.Mem{Base: start, Index: quarter, Scale: 1}, lower, v)
	asm.VPSLLW(op.U8(2), v, v)
	move(v, op.Mem{Base: start})
	asm.CMPQ(start, end)
	asm.JHI(op.LabelRef("before"))
	asm.Label("beforeDone")
	repeat("frames", frames, int(unsafe.Sizeof(f)), framesEnd)
	finish()
}

// weigh emits the twin of Weigh, with a loop for each number of sets.
func (t target) weigh() {
	var w tpckernel.Weighing
	var k tpckernel.Window
	asm.Implement("weighVector")
	weighing, weighingsEnd := bounds(asm.Param("weighings"), int(unsafe.Sizeof(w)))
	asm.Label("weighings")
	windows := load(asm.Param("windows"))
	window, end := place(windows, weighing, unsafe.Offsetof(w.FirstWindow), unsafe.Sizeof(k)), place(windows, weighing, unsafe.Offsetof(w.EndWindow), unsafe.Sizeof(k))
	sums, all := place(load(asm.Param("sums")), weighing, unsafe.Offsetof(w.Sums), 2), load(asm.Param("counts"))
	loop := func(sets int, alike bool) {
		var counts []reg.Register
		var weights []reg.VecVirtual
		for set := range sets {
			counts = append(counts, place(all, weighing, unsafe.Offsetof(w.Counts)+4*uintptr(set), 1))
			if set < 2 || !alike {
				weights = append(weights, t.vector())
				asm.VPBROADCASTW(op.Mem{Base: weighing, Disp: int(unsafe.Offsetof(w.Weights)) + 2*set}, weights[set])
			}
		}
		label, order, terms := fmt.Sprintf("windows%dAlike%t", sets, alike), t.vector(), []reg.VecVirtual(nil)
		asm.Label(label)
		cell := field(window, unsafe.Offsetof(k.Cell))
		move(op.Mem{Base: window}, order)
		for set := range sets {
			if term := t.repeated(16, op.Mem{Base: counts[set], Index: cell, Scale: 1}); set < len(weights) {
				terms = append(terms, term)
			} else {
				asm.VPADDB(term, terms[1], terms[1])
			}
		}
		for set, term := range terms {
			asm.VPSHUFB(order, term, term)
			if asm.VPMULLW(weights[set], term, term); set > 0 {
				asm.VPADDW(term, terms[0], terms[0])
			}
		}
		move(terms[0], op.Mem{Base: sums, Index: field(window, unsafe.Offsetof(k.Column)), Scale: 2})
		repeat(label, window, int(unsafe.Sizeof(k)), end)
		asm.JMP(op.LabelRef("next"))
	}
	choose("sets", field(weighing, unsafe.Offsetof(w.Sets)), []int{tpckernel.MaxWeights, 3, 2, 1}, func(sets int) {
		if unlike := fmt.Sprint("unlike", sets); sets > 2 {
			asm.CMPB(op.Mem{Base: weighing, Disp: int(unsafe.Offsetof(w.Alike))}, op.U8(0))
			asm.JEQ(op.LabelRef(unlike))
			loop(sets, true)
			asm.Label(unlike)
		}
		loop(sets, false)
	})
	asm.Label("next")
	repeat("weighings", weighing, int(unsafe.Sizeof(w)), weighingsEnd)
	finish()
}
