// Command gen generates the vector kernels of package matrix.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const tileRows, tileColumns = 8, 16

// lineTerms is the number of elements in a cache line.
const lineTerms = 16

func main() {
	floats := arithmetic{build.VMOVUPS, build.VMULPS, build.VADDPS, func(reg.VecVirtual) {}}
	pairs := arithmetic{build.VCVTPS2DQ, build.VPMADDWD, build.VPADDD, func(sum reg.VecVirtual) { build.VCVTDQ2PS(sum, sum) }}
	tile("tileAVX2", 8, build.YMM, floats)
	tile("tileAVX512", 16, build.ZMM, floats)
	tile("pairTileAVX2", 8, build.YMM, pairs)
	tile("pairTileAVX512", 16, build.ZMM, pairs)
	build.Generate()
}

// arithmetic is how a kernel loads its sums, adds products to them and makes them floats again.
type arithmetic struct {
	load, multiply, add func(...operand.Op)
	toFloat             func(sum reg.VecVirtual)
}

// tile keeps eight vectors of sums in registers: the whole tile with 16 lanes, and
// four of its rows at a time with 8.
func tile(name string, lanes int, vector func() reg.VecVirtual, op arithmetic) {
	build.TEXT(name, attr.NOSPLIT, "func(c, a, b []float32, cStride, aStride, bStride, terms int)")
	across := tileColumns / lanes
	rows := tileRows / across
	cStride, aStride, bStride := stride("cStride"), stride("aStride"), stride("bStride")
	ahead := []reg.GPVirtual{build.GP64(), build.GP64()} // From an even row to the same one in the next turn, and to the one after that.
	for i, distance := range ahead {
		build.IMUL3Q(operand.U8(rows+i), aStride, distance)
	}
	// visit walks over the part of c that starts at a row.
	visit := func(first int, do func(sum int, at operand.Mem)) {
		c := base("c")
		for i := range first + rows {
			for j := 0; i >= first && j < across; j++ {
				do((i-first)*across+j, operand.Mem{Base: c, Disp: 4 * lanes * j})
			}
			build.ADDQ(cStride, c)
		}
	}
	for first := 0; first < tileRows; first += rows {
		sums := make([]reg.VecVirtual, rows*across)
		visit(first, func(sum int, at operand.Mem) {
			sums[sum] = vector()
			op.load(at, sums[sum])
		})
		// Each pointer into a serves two rows.
		pairs := make([]reg.Register, rows/2)
		for p := range pairs {
			pairs[p] = base("a")
			for range first/2 + p {
				build.LEAQ(operand.Mem{Base: pairs[p], Index: aStride, Scale: 2}, pairs[p])
			}
		}
		b, terms := base("b"), build.Load(build.Param("terms"), build.GP64())
		term := func(k int, together bool) {
			right, at := make([]reg.VecVirtual, across), operand.Mem{Base: b}
			if together {
				at.Disp = 4 * tileColumns * k
			}
			for j := range right {
				right[j] = vector()
				build.VMOVUPS(at.Offset(4*lanes*j), right[j])
			}
			// Multiplications and additions come in twos. When they alternate, AMD's Zen 3 is a fifth slower.
			var left reg.VecVirtual
			for sum := 0; sum < len(sums); sum += 2 {
				products := []reg.VecVirtual{vector(), vector()}
				for n, product := range products {
					if (sum+n)%across == 0 {
						left = vector()
						build.VBROADCASTSS(row(pairs, aStride, (sum+n)/across).Offset(4*k), left)
					}
					op.multiply(right[(sum+n)%across], left, product)
				}
				for n, product := range products {
					op.add(product, sums[sum+n], sums[sum+n])
				}
			}
			if !together {
				build.ADDQ(bStride, b)
			}
		}
		// If the rows of b lie together, whole cache lines of a come first, and the same lines of its next rows are fetched meanwhile.
		build.CMPQ(bStride, operand.U8(4*tileColumns))
		build.JNE(operand.LabelRef(fmt.Sprintf("rows%dBy4", first)))
		for _, count := range []int{lineTerms, 4, 1} {
			start, together := fmt.Sprintf("rows%dBy%d", first, count), count == lineTerms
			build.Label(start)
			build.SUBQ(operand.U8(count), terms)
			build.JLT(operand.LabelRef(start + "Done"))
			build.Label(start + "Loop")
			for k := range count {
				if together && k < rows {
					build.PREFETCHT0(operand.Mem{Base: pairs[k/2], Index: ahead[k%2], Scale: 1})
				}
				term(k, together)
			}
			if together {
				build.ADDQ(operand.U32(4*tileColumns*count), b)
			}
			for _, pair := range pairs {
				build.ADDQ(operand.U8(4*count), pair)
			}
			build.SUBQ(operand.U8(count), terms)
			build.JGE(operand.LabelRef(start + "Loop"))
			build.Label(start + "Done")
			build.ADDQ(operand.U8(count), terms)
		}
		visit(first, func(sum int, at operand.Mem) {
			op.toFloat(sums[sum])
			build.VMOVUPS(sums[sum], at)
		})
	}
	build.VZEROUPPER()
	build.RET()
}

// row returns the address of a row, given a pointer to every second one.
func row(pairs []reg.Register, stride reg.Register, i int) operand.Mem {
	at := operand.Mem{Base: pairs[i/2]}
	if i%2 == 1 {
		return at.Idx(stride, 1)
	}
	return at
}

func base(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }

// stride loads a stride and turns it from elements into bytes.
func stride(name string) reg.Register {
	r := build.Load(build.Param(name), build.GP64())
	build.SHLQ(operand.U8(2), r)
	return r
}
