package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// outside repeats what sets the top bit of an index from 16 on, for which a shuffle gives 0.
func (t target) outside() reg.VecVirtual { return t.repeated(4, constant("outside", 0x70707070)) }

// classifyMasked emits the twin of Classify for AVX-512. A shuffle looks up |dx| in each
// row of the table in turn, and the lanes whose |dy| is that row's keep the result.
func (t target) classifyMasked() {
	asm.Implement("classify" + t.name)
	out, end := bounds(asm.Param("matrix"), 1)
	table := asm.Dereference(asm.Param("table"))
	rows, rowsEnd := bounds(table.Field("Rows"), tpckernel.TableWidth)
	xs, ys, width := load(asm.Param("xs").Base()), load(asm.Param("ys").Base()), load(asm.Param("xs").Len())
	left, one, outside := t.repeated(1, addressOf(table.Field("Left"))), t.repeated(4, constant("ones", 0x01010101)), t.outside()
	source, column := asm.GP64(), asm.GP64()
	distance := func(a reg.VecVirtual, coordinates reg.Register) reg.VecVirtual {
		b, high, low := op.Mem{Base: coordinates, Index: column, Scale: 1}, t.vector(), t.vector()
		asm.VPMAXUB(b, a, high)
		asm.VPMINUB(b, a, low)
		asm.VPSUBB(low, high, high)
		return high
	}
	asm.XORQ(source, source)

	asm.Label("sources")
	x, y := t.repeated(1, op.Mem{Base: xs, Index: source, Scale: 1}), t.repeated(1, op.Mem{Base: ys, Index: source, Scale: 1})
	asm.XORQ(column, column)
	asm.Label("columns")
	dx, dy := distance(x, xs), distance(y, ys)
	asm.VPSUBB(left, dx, dx)
	asm.VPADDUSB(outside, dx, dx)
	codes, index, row := t.zeros(), t.zeros(), copyOf(rows)

	asm.Label("rows")
	found, mine := t.repeated(tpckernel.TableWidth, op.Mem{Base: row}), asm.K()
	asm.VPCMPEQB(index, dy, mine)
	asm.VPSHUFB(dx, found, mine, codes)
	asm.VPADDB(one, index, index)
	repeat("rows", row, tpckernel.TableWidth, rowsEnd)

	asm.VMOVUPS(codes, op.Mem{Base: out})
	asm.ADDQ(op.U8(t.bytes), out)
	repeat("columns", column, t.bytes, width)
	asm.INCQ(source)
	asm.CMPQ(out, end)
	asm.JCS(op.LabelRef("sources"))
	finish()
}

// classifyBands emits the twin of Classify for AVX2, which has no masked shuffle. It holds
// a band of the table in registers, with two rows in the halves of each byte. Shuffles look up
// |dx| in all of them, and the bits of |dy| choose among the results.
func (t target) classifyBands() {
	const pairs = tpckernel.BandRows / 2
	asm.Implement("classify" + t.name)
	matrix, end := bounds(asm.Param("matrix"), 1)
	table := asm.Dereference(asm.Param("table"))
	band, bandsEnd := bounds(table.Field("Rows"), tpckernel.TableWidth)
	xs, ys, width := load(asm.Param("xs").Base()), load(asm.Param("ys").Base()), load(asm.Param("xs").Len())
	left, top := asm.AllocLocal(t.bytes), asm.AllocLocal(t.bytes)
	move(t.repeated(1, addressOf(table.Field("Left"))), left)
	move(t.zeros(), top)
	outside, inBand := t.outside(), t.repeated(16, constant("inBand", 0x0F0F0F0F, 0x0F0F0F0F, 0x0F0F, 0))
	column, source, out := asm.GP64(), asm.GP64(), asm.GP64()

	// The first band fills the matrix, and each later one adds its codes.
	for _, later := range []bool{false, true} {
		label := func(name string) string { return fmt.Sprintf("%sLater%t", name, later) }
		asm.Label(label("band"))
		var rows [pairs]reg.VecVirtual
		for pair := range rows {
			row := op.Mem{Base: band, Disp: 2 * pair * tpckernel.TableWidth}
			rows[pair] = t.repeated(16, row.Offset(tpckernel.TableWidth))
			asm.VPSLLW(op.U8(4), rows[pair], rows[pair])
			asm.VPOR(t.repeated(16, row), rows[pair], rows[pair])
		}
		asm.XORQ(column, column)
		asm.Label(label("columns"))
		// Nowhere becomes −128, which no subtraction with saturation changes.
		x, y := t.vector(), t.repeated(4, constant("signs", 0x80808080))
		move(op.Mem{Base: xs, Index: column, Scale: 1}, x)
		asm.VPMINUB(op.Mem{Base: ys, Index: column, Scale: 1}, y, y)
		asm.LEAQ(op.Mem{Base: matrix, Index: column, Scale: 1}, out)
		asm.XORQ(source, source)
		// The ys rise, so only senders in a span of them from lowest on can reach these columns.
		lowest, span, offset := asm.GP64(), asm.GP64(), asm.GP64()
		asm.MOVBQZX(op.Mem{Base: ys, Index: column, Scale: 1}, lowest)
		asm.MOVBQZX(op.Mem{Base: ys, Index: column, Scale: 1, Disp: t.bytes - 1}, span)
		height := addressOf(asm.Dereference(asm.Param("table")).Field("Rows").Len())
		asm.SUBQ(height, lowest)
		asm.ADDQ(height, span)
		asm.SUBQ(lowest, span)
		asm.INCQ(lowest)
		asm.DECQ(span)

		asm.Label(label("sources"))
		asm.MOVBQZX(op.Mem{Base: ys, Index: source, Scale: 1}, offset)
		asm.SUBQ(lowest, offset)
		asm.CMPQ(offset, span)
		asm.JCC(op.LabelRef(label("far")))
		index := func(own reg.VecVirtual, coordinates reg.Register, from ...op.Mem) reg.VecVirtual {
			d := t.repeated(1, op.Mem{Base: coordinates, Index: source, Scale: 1})
			asm.VPSUBSB(d, own, d)
			asm.VPABSB(d, d)
			for _, first := range from {
				asm.VPSUBB(first, d, d)
			}
			asm.VPADDUSB(outside, d, d)
			return d
		}
		dx, dy := index(x, xs, left), index(y, ys, map[bool][]op.Mem{true: {top}}[later]...)
		bit := func(n int) reg.VecVirtual { // It becomes the sign of each byte.
			signs := t.vector()
			asm.VPSLLW(op.U8(7-n), dy, signs)
			return signs
		}
		lookUp := func(pair int) reg.VecVirtual {
			found := t.vector()
			asm.VPSHUFB(dx, rows[pair], found)
			return found
		}
		either := func(signs, unset, set reg.VecVirtual) reg.VecVirtual {
			asm.VPBLENDVB(signs, set, unset, unset)
			return unset
		}
		twos := bit(1)
		low, high := either(twos, lookUp(0), lookUp(1)), either(twos, lookUp(2), lookUp(3))
		codes := either(bit(2), low, high)
		codes = either(bit(3), codes, lookUp(4))
		odd := t.vector()
		asm.VPSRLW(op.U8(4), codes, odd)
		codes = either(bit(0), codes, odd)
		asm.VPSHUFB(dy, inBand, dy)
		asm.VPAND(dy, codes, codes)
		if later {
			asm.VPOR(op.Mem{Base: out}, codes, codes)
		}
		move(codes, op.Mem{Base: out})
		asm.Label(label("next"))
		asm.INCQ(source)
		asm.ADDQ(width, out)
		asm.CMPQ(out, end)
		asm.JCS(op.LabelRef(label("sources")))
		repeat(label("columns"), column, t.bytes, width)

		next := t.repeated(4, constant("bandRows", 0x01010101*tpckernel.BandRows))
		asm.VPADDB(top, next, next)
		move(next, top)
		asm.ADDQ(op.U32(tpckernel.BandRows*tpckernel.TableWidth), band)
		asm.CMPQ(band, bandsEnd)
		asm.JCS(op.LabelRef("bandLatertrue"))
		finish()

		asm.Label(label("far"))
		if !later {
			move(t.zeros(), op.Mem{Base: out})
		}
		asm.JMP(op.LabelRef(label("next")))
	}
}
