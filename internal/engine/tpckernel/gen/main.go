// Command gen generates the assembly of package tpckernel. Each kernel is
// written once, over a vector width, and follows its twin in that package.
package main

import (
	"fmt"
	"math"
	"slices"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	asm.Package("github.com/striate-sim/striate/internal/engine/tpckernel")
	for _, t := range []target{avx2, avx512} {
		t.collect()
	}
	byWidth("updateX86", target.update)
	byWidth("runX86", target.run)
	avx2.classifyBands()
	avx512.classifyMasked()
	avx2.draw()
	avx2.count()
	avx2.weigh()
	avx2.sample()
	avx2.place()
	avx2.windows()
	avx2.strongest()
	avx2.drive()
	above()
	greatest()
	keepAwake()
	addLists()
	asm.Generate()
}

// byWidth emits a function that has a body for each target, and chooses by its parameter
// "wide". That spares the shortest kernels a call in between.
func byWidth(name string, body func(target)) {
	asm.Implement(name)
	asm.CMPB(addressOf(asm.Param("wide")), op.U8(0))
	asm.JNE(op.LabelRef(avx512.name))
	body(avx2)
	asm.Label(avx512.name)
	body(avx512)
}

// target is an instruction set.
type target struct {
	name  string
	bytes int // Of a vector.
}

var avx2, avx512 = target{"AVX2", 32}, target{"AVX512", 64}

func (t target) masked() bool { return t.bytes == 64 }

func (t target) vector() reg.VecVirtual {
	if t.masked() {
		return asm.ZMM()
	}
	return asm.YMM()
}

func (t target) zeros() reg.VecVirtual {
	v := t.vector()
	asm.VXORPS(v, v, v)
	return v
}

// repeated returns a vector that repeats the 1, 4 or 16 bytes at an address.
func (t target) repeated(bytes int, from op.Mem) reg.VecVirtual {
	v := t.vector()
	switch {
	case bytes == 1:
		asm.VPBROADCASTB(from, v)
	case bytes == 4:
		asm.VBROADCASTSS(from, v)
	case t.masked():
		asm.VBROADCASTI32X4(from, v)
	default:
		asm.VBROADCASTI128(from, v)
	}
	return v
}

// float returns a vector that repeats a named number.
func (t target) float(name string, x float32) reg.VecVirtual {
	return t.repeated(4, constant(name, math.Float32bits(x)))
}

// emitted is a constant's words and their address.
type emitted struct {
	words   []uint32
	address op.Mem
}

var constants = map[string]emitted{}

// constant returns the address of some 32-bit words, which it emits once for each name.
func constant(name string, words ...uint32) op.Mem {
	if _, ok := constants[name]; !ok {
		constants[name] = emitted{words, asm.GLOBL(name, asm.RODATA|asm.NOPTR)}
		for i, word := range words {
			asm.DATA(4*i, op.U32(word))
		}
	}
	if !slices.Equal(constants[name].words, words) {
		panic("two constants are called " + name)
	}
	return constants[name].address
}

// counting returns the n numbers 0, step, 2·step and so on.
func counting(n, step int) (words []uint32) {
	for i := range n {
		words = append(words, uint32(i*step))
	}
	return words
}

func load(c gotypes.Component) reg.Register { return asm.Load(c, asm.GP64()) }

func addressOf(c gotypes.Component) op.Mem {
	resolved, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

// bounds returns the addresses of a slice's start and end.
func bounds(slice gotypes.Component, elementBytes int) (start, end reg.Register) {
	start, end = load(slice.Base()), load(slice.Len())
	asm.IMUL3Q(op.U8(elementBytes), end, end)
	asm.ADDQ(start, end)
	return start, end
}

func copyOf(r op.Op) reg.GPVirtual {
	c := asm.GP64()
	asm.MOVQ(r, c)
	return c
}

// repeat advances a counter, and jumps back to a label until it reaches the end.
func repeat(label string, counter reg.Register, stride int, end op.Op) {
	asm.ADDQ(op.U32(stride), counter)
	asm.CMPQ(counter, end)
	asm.JCS(op.LabelRef(label))
}

// choose emits a body for each value that a register can have. None may run on into the next.
func choose(name string, r reg.Register, values []int, body func(value int)) {
	for i, value := range values {
		next := fmt.Sprintf("%sNot%d", name, value)
		if i < len(values)-1 {
			asm.CMPQ(r, op.U8(value))
			asm.JNE(op.LabelRef(next))
			body(value)
			asm.Label(next)
		} else {
			body(value)
		}
	}
}

func finish() {
	asm.VZEROUPPER()
	asm.RET()
}
