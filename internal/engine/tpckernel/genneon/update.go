package main

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/striate-sim/striate/internal/base/neon"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// updater holds the operands of Update. R1 to R4 run along the voltages, potassium, drives
// and levels, R5 and R6 along the rings, and R7 along the list of spikes. R8 counts down.
type updater struct {
	rate, leak, rest, reset, threshold, potassiumReversal, decay, kick, floor neon.V
	reversal, quantum                                                         [2]neon.V
	one, marks, four, numbers, unit, highest                                  neon.V
	v, g, open, total, current, term, fired, gain                             neon.V
}

func update() {
	neon.Function("updateNEON", 40)
	neon.Do("MOVD n+0(FP), R0; MOVD cells+8(FP), R5; MOVD Neurons_Inhibition(R0), R6; MOVD spiking+24(FP), R7")
	neon.Do("MOVD Neurons_Voltage(R0), R1; MOVD Neurons_Potassium(R0), R2; MOVD Neurons_Drive(R0), R3; MOVD Neurons_Levels(R0), R4")
	neon.Do("MOVD (Neurons_Voltage+8)(R0), R8; MOVD Neurons_Constants(R0), R9; MOVD $·lanePlaces(SB), R10; MOVD cellBytes+16(FP), R11")
	var c wiring.Constants
	field := func(offset uintptr) neon.V { return neon.Repeat(neon.Vector(), fmt.Sprintf("%d(R9)", offset)) }
	float := func(x float32) neon.V { return neon.Constant(math.Float32bits(x)) }
	w := updater{
		rate: field(unsafe.Offsetof(c.Rate)), leak: field(unsafe.Offsetof(c.Leak)), rest: field(unsafe.Offsetof(c.Rest)),
		reset: field(unsafe.Offsetof(c.Reset)), threshold: field(unsafe.Offsetof(c.Threshold)), potassiumReversal: field(unsafe.Offsetof(c.Potassium)),
		decay: field(unsafe.Offsetof(c.Decay)), kick: field(unsafe.Offsetof(c.Kick)), floor: float(wiring.PotassiumFloor),
		one: float(1),
		// The sum of these over the lanes that fired is their mask, plus 16 times their number.
		marks: neon.Words([4]uint32{16 + 1, 16 + 2, 16 + 4, 16 + 8}), four: neon.Constant(4),
		numbers: neon.Repeat(neon.Vector(), "Neurons_First(R0)"),
		unit:    neon.Repeat(neon.Vector(), "Neurons_Unit(R0)"), highest: neon.Zero(neon.Vector()),
	}
	for channel := range uintptr(2) {
		w.reversal[channel], w.quantum[channel] = field(unsafe.Offsetof(c.Reversal)+4*channel), field(unsafe.Offsetof(c.Quantum)+4*channel)
	}
	for _, scratch := range []*neon.V{&w.v, &w.g, &w.open, &w.total, &w.current, &w.term, &w.fired, &w.gain} {
		*scratch = neon.Vector()
	}
	neon.Mul(w.unit, w.unit, neon.Repeat(w.term, "Neurons_Growth(R0)"))
	neon.Do("FMOVS F%d, Neurons_Unit(R0)", w.unit)
	choose("bytes", "R11", []int{1, 2}, func(bytes int) {
		inhibited := fmt.Sprint("inhibited", bytes)
		neon.Do("CBNZ R6, %s", inhibited)
		w.loop(bytes, false)
		neon.Label(inhibited)
		neon.Do("ADD R6<<%d, R5, R6", bytes/2)
		w.loop(bytes, true)
	})
	neon.Label("done")
	neon.Mul(w.unit, w.unit, neon.Repeat(w.term, "Neurons_Limit(R0)"))
	neon.Above(w.term, w.highest, w.unit)
	neon.GreatestWord(w.term, w.term)
	neon.Do("FMOVS F%d, R12; MOVWU Neurons_Passed(R0), R13; ORR R13, R12; MOVW R12, Neurons_Passed(R0)", w.term)
	neon.Do("MOVD spiking+24(FP), R12; SUB R12, R7; LSR $2, R7; MOVD R7, count+32(FP); RET")
}

func (w *updater) loop(cellBytes int, inhibited bool) {
	label := fmt.Sprintf("loop%d%t", cellBytes, inhibited)
	add := func(conductance, reversal neon.V) {
		neon.Sub(w.term, reversal, w.v)
		neon.Mul(w.term, conductance, w.term)
		neon.Add(w.current, w.current, w.term)
		neon.Add(w.total, w.total, conductance)
	}
	neon.Label(label)
	neon.Do("FMOVQ (R1), F%d; FMOVQ (R2), F%d; FMOVQ.P 16(R3), F%d", w.v, w.g, w.total)
	w.take(wiring.Excitatory, "R5", cellBytes)
	neon.Add(w.total, w.total, w.open)
	neon.Sub(w.current, w.reversal[wiring.Excitatory], w.v)
	neon.Mul(w.current, w.total, w.current)
	add(w.leak, w.rest)
	add(w.g, w.potassiumReversal)
	if inhibited {
		w.take(wiring.Inhibitory, "R6", cellBytes)
		add(w.open, w.reversal[wiring.Inhibitory])
	}
	neon.Mul(w.fired, w.rate, w.total)
	neon.Above(w.fired, w.fired, w.one)
	neon.GreatestWord(w.term, w.fired)
	neon.Do("FMOVS F%d, R12; CBNZ R12, %sLands", w.term, label)
	neon.Mul(w.current, w.rate, w.current)
	neon.Label(label + "Moves")
	neon.Add(w.v, w.v, w.current)
	w.fire()
	neon.Do("SUB $4, R8; CBNZ R8, %s; B done", label)

	neon.Label(label + "Lands") // The twin of wiring.Constants.Gain, for the lanes in fired.
	neon.SubWords(w.gain, neon.Repeat(w.gain, fmt.Sprint("$", wiring.ReciprocalSeed)), w.total)
	almostTwo := neon.Repeat(w.open, fmt.Sprint("$", math.Float32bits(wiring.AlmostTwo)))
	for range wiring.ReciprocalSteps {
		neon.Mul(w.term, w.total, w.gain)
		neon.Sub(w.term, almostTwo, w.term)
		neon.Mul(w.gain, w.gain, w.term)
	}
	neon.Or(w.term, w.rate, w.rate)
	neon.Insert(w.term, w.gain, w.fired)
	neon.Mul(w.current, w.term, w.current)
	neon.Do("B %sMoves", label)
}

// take sets open to the conductance in four ring cells, and clears them.
func (w *updater) take(channel int, ring string, cellBytes int) {
	neon.Do(map[int]string{
		1: "FMOVS (%s), F%d; MOVW.P ZR, 4(%[1]s)", 2: "FMOVD (%s), F%d; MOVD.P ZR, 8(%[1]s)",
	}[cellBytes], ring, w.open)
	for size := cellBytes; size < 4; size *= 2 {
		neon.Widen[size][0](w.open, w.open)
	}
	neon.ToFloat(w.open, w.open)
	neon.Mul(w.open, w.open, w.quantum[channel])
}

// fire ends the step of four neurons, and lists those that reached threshold.
func (w *updater) fire() {
	neon.Mul(w.g, w.g, w.decay)
	neon.Max(w.g, w.g, w.floor)
	neon.NotBelow(w.fired, w.v, w.threshold)
	neon.Insert(w.v, w.reset, w.fired)
	neon.And(w.term, w.kick, w.fired)
	neon.Add(w.g, w.g, w.term)
	level := w.total
	neon.Load(level, "(R4)")
	neon.And(w.term, w.unit, w.fired)
	neon.Add(level, level, w.term)
	neon.Do("FMOVQ.P F%d, 16(R1); FMOVQ.P F%d, 16(R2); FMOVQ.P F%d, 16(R4)", w.v, w.g, level)
	neon.And(level, level, w.fired)
	neon.Max(w.highest, w.highest, level)

	neon.And(w.term, w.marks, w.fired)
	neon.SumWords(w.term, w.term)
	neon.Do("FMOVS F%d, R12; AND $15, R12, R13; LSR $4, R12; ADD R13<<4, R10, R13", w.term)
	neon.Load(w.term, "(R13)")
	neon.AddWords(w.term, w.term, w.numbers)
	neon.AddWords(w.numbers, w.numbers, w.four)
	neon.Store(w.term, "(R7)")
	neon.Do("ADD R12<<2, R7")
}
