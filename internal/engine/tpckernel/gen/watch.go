package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// watch emits the twin of Watch: the update's loops, with a list of spikes and the
// levels. No branch depends on a spike.
func (t target) watch() {
	asm.Implement("watch" + t.name)
	w := asm.Dereference(asm.Param("w"))
	u := t.newUpdater(w.Field("Neurons"))
	levels, spiking, count := load(w.Field("Levels").Base()), load(asm.Param("spiking")), asm.GP64()
	if !t.masked() { // A constant that lay across two cache lines would cost two loads.
		aligned := asm.GP64()
		asm.LEAQ(addressOf(w.Field("repeated").Index(t.bytes/4-1)), aligned)
		asm.ANDQ(op.I8(-t.bytes), aligned)
		u.spills = op.Mem{Base: aligned}
		asm.CMPB(addressOf(w.Field("isRepeated")), op.U8(0))
		asm.JNE(op.LabelRef("ready"))
		asm.MOVB(op.U8(1), addressOf(w.Field("isRepeated")))
	}
	u.loadConstants(load(w.Field("Neurons").Field("Constants")))
	decay, limit := u.broadcast(addressOf(w.Field("Decay"))), addressOf(w.Field("Limit"))
	one, lanes := u.broadcast(constant("one", math.Float32bits(1))), u.broadcast(constant("lanes"+t.name, uint32(t.bytes/4)))
	asm.Label("ready")
	floor, numbers, highest := t.repeated(4, constant("levelFloor", math.Float32bits(tpckernel.LevelFloor))), t.repeated(4, addressOf(w.Field("First"))), t.zeros()
	asm.XORQ(count, count)
	var places reg.Register
	if t.masked() {
		asm.VPADDD(constant("laneNumbers", counting(16, 1)...), numbers, numbers)
	} else {
		places = bitPlaces()
	}

	note := func(fired group, i reg.Register) {
		stored, level, rise := t.elements(levels, i, 4), t.group(), t.group()
		t.each(move, stored, level)
		t.each(asm.VMULPS, decay, level, level)
		if t.masked() {
			t.each(asm.VBLENDMPS, one, group{floor}, fired, rise)
			t.each(asm.VADDPS, rise, level, level)
			t.each(asm.VMAXPS, level, group{highest}, fired, group{highest})
		} else {
			t.each(blend, fired, one, group{floor}, rise)
			t.each(asm.VADDPS, rise, level, level)
			t.each(asm.VANDPS, fired, level, rise)
			t.each(asm.VMAXPS, rise, group{highest}, group{highest})
		}
		t.each(move, level, stored)
		for _, mask := range fired {
			list, bits := t.vector(), t.bitsOf(mask)
			if t.masked() {
				move(numbers, list)
				asm.VPCOMPRESSD(numbers, mask, list)
			} else {
				asm.VPMOVZXBD(op.Mem{Base: places, Index: bits, Scale: 8}, list)
				asm.VPADDD(numbers, list, list)
			}
			move(list, op.Mem{Base: spiking, Index: count, Scale: 4})
			asm.VPADDD(lanes[0], numbers, numbers)
			asm.POPCNTQ(bits, bits)
			asm.ADDQ(bits, count)
		}
	}
	finishStep := func() {
		above := t.bitsOf(t.compare(greater, highest, t.repeated(4, limit)))
		asm.TESTQ(above, above)
		asm.SETNE(addressOf(asm.Return("passed")))
		asm.Store(count, asm.Return("count"))
		finish()
	}
	if t.masked() {
		u.note, u.end = note, finishStep
		u.loops()
		return
	}
	// With twice the instructions, AVX2 would fill the processor's queue with ones that wait for
	// the end of the update. So it leaves the masks where the list will be, for a second pass.
	u.note = func(fired group, i reg.Register) { t.each(move, fired, t.elements(spiking, i, 4)) }
	u.end = func() { asm.JMP(op.LabelRef("list")) }
	u.loops()
	i, fired := asm.GP64(), t.group()
	asm.Label("list")
	asm.XORQ(i, i)
	asm.Label("masks")
	t.each(move, t.elements(spiking, i, 4), fired)
	note(fired, i)
	repeat("masks", i, tpckernel.Lanes, u.count)
	finishStep()
}
