package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

// classify emits the twin of Classify. A shuffle looks up |dx| in each row of the table
// in turn, and the lanes whose |dy| is that row's keep the result. AVX2 has no masked
// shuffle, so it halves the work by looking up two rows at once, in the halves of a byte.
func (t target) classify() {
	asm.Implement("classify" + t.name)
	out, end := bounds(asm.Param("matrix"), 1)
	table := asm.Dereference(asm.Param("table"))
	rows, rowsEnd := bounds(table.Field("Rows"), tpckernel.TableWidth)
	xs, ys, width := load(asm.Param("xs").Base()), load(asm.Param("ys").Base()), load(asm.Param("xs").Len())
	left, one := t.repeated(1, addressOf(table.Field("Left"))), t.repeated(4, constant("ones", 0x01010101))
	// A shuffle gives 0 for an index with the top bit set, as all from 16 on have after adding this.
	outside := t.repeated(4, constant("outside", 0x70707070))
	var lowHalves reg.VecVirtual
	stride := one // from one row's number to the next
	if !t.masked() {
		stride = t.repeated(4, constant("twos", 0x02020202))
		rows, rowsEnd = pairRows(rows, rowsEnd)
		lowHalves = t.repeated(4, constant("lowHalves", 0x0F0F0F0F))
	}
	source, column := asm.GP64(), asm.GP64()
	asm.XORQ(source, source)

	asm.Label("sources")
	x, y := t.repeated(1, op.Mem{Base: xs, Index: source, Scale: 1}), t.repeated(1, op.Mem{Base: ys, Index: source, Scale: 1})
	asm.XORQ(column, column)
	asm.Label("columns")
	dx, dy := t.distance(x, op.Mem{Base: xs, Index: column, Scale: 1}), t.distance(y, op.Mem{Base: ys, Index: column, Scale: 1})
	asm.VPSUBB(left, dx, dx)
	asm.VPADDUSB(outside, dx, dx)
	codes, index, row := t.zeros(), t.zeros(), copyOf(rows)
	odd := t.vector()
	if !t.masked() {
		asm.VPSLLW(op.U8(7), dy, odd) // The lowest bit of each byte becomes its sign.
		asm.VPOR(one, dy, dy)
		asm.VMOVUPS(one, index)
	}

	asm.Label("rows")
	found := t.repeated(tpckernel.TableWidth, op.Mem{Base: row})
	if t.masked() {
		mine := asm.K()
		asm.VPCMPEQB(index, dy, mine)
		asm.VPSHUFB(dx, found, mine, codes)
	} else {
		mine := t.vector()
		asm.VPCMPEQB(index, dy, mine)
		asm.VPSHUFB(dx, found, found)
		asm.VPAND(mine, found, found)
		asm.VPOR(found, codes, codes)
	}
	asm.VPADDB(stride, index, index)
	repeat("rows", row, tpckernel.TableWidth, rowsEnd)
	if !t.masked() {
		asm.VPSRLW(op.U8(4), codes, found)
		asm.VPBLENDVB(odd, found, codes, codes)
		asm.VPAND(lowHalves, codes, codes)
	}

	asm.VMOVUPS(codes, op.Mem{Base: out})
	asm.ADDQ(op.U8(t.bytes), out)
	repeat("columns", column, t.bytes, width)
	asm.INCQ(source)
	asm.CMPQ(out, end)
	asm.JCS(op.LabelRef("sources"))
	finish()
}

// pairRows packs each two rows of a table into one on the stack, and returns their bounds.
func pairRows(row, rowsEnd reg.Register) (start, end reg.Register) {
	start, end = asm.GP64(), asm.GP64()
	asm.LEAQ(asm.AllocLocal(256/2*tpckernel.TableWidth), start)
	asm.MOVQ(start, end)
	pair := asm.XMM()
	asm.Label("pairs")
	asm.VMOVUPS(op.Mem{Base: row, Disp: tpckernel.TableWidth}, pair)
	asm.VPSLLW(op.U8(4), pair, pair)
	asm.VPOR(op.Mem{Base: row}, pair, pair)
	asm.VMOVUPS(pair, op.Mem{Base: end})
	asm.ADDQ(op.U8(tpckernel.TableWidth), end)
	repeat("pairs", row, 2*tpckernel.TableWidth, rowsEnd)
	return start, end
}

// distance returns |a − b| for unsigned bytes.
func (t target) distance(a reg.VecVirtual, b op.Mem) reg.VecVirtual {
	high, low := t.vector(), t.vector()
	asm.VPMAXUB(b, a, high)
	asm.VPMINUB(b, a, low)
	asm.VPSUBB(low, high, high)
	return high
}

// spread emits the twin of Spread, once for each number of slots. A shuffle turns two
// codes into a 1 in the low or the high half of a byte, so one addition counts both.
func (t target) spread() {
	asm.Implement("spread" + t.name)
	ring, matrix, width := load(asm.Param("ring")), load(asm.Param("matrix")), load(asm.Param("width"))
	spikes, spikesEnd := bounds(asm.Param("spiking"), 4)
	slots, ringEnd := load(asm.Param("slots").Base()), copyOf(ring)
	asm.ADDQ(width, ringEnd)
	half := t.repeated(4, constant("lowHalves", 0x0F0F0F0F))
	var counts []int
	for count := tpckernel.MaxCodes; count > 0; count -= 2 {
		counts = append(counts, count)
	}
	choose("slots", load(asm.Param("slots").Len()), counts, func(count int) {
		tables, sums := make([]reg.VecVirtual, count/2), make([]reg.VecVirtual, count/2)
		for pair := range tables {
			var words [4]uint32
			for i, code := range []int{2*pair + 1, 2*pair + 2} {
				words[code/4] |= 1 << (8*(code%4) + 4*i)
			}
			tables[pair] = t.repeated(16, constant(fmt.Sprint("pair", pair), words[:]...))
		}
		columns, rows := fmt.Sprint("columns", count), fmt.Sprint("rows", count)
		asm.Label(columns)
		for pair := range sums {
			sums[pair] = t.zeros()
		}
		spike, at, codes, part := copyOf(spikes), asm.GP64(), t.vector(), t.vector()

		asm.Label(rows)
		asm.MOVLQSX(op.Mem{Base: spike}, at)
		asm.IMULQ(width, at)
		asm.VMOVUPS(op.Mem{Base: matrix, Index: at, Scale: 1}, codes)
		for pair, sum := range sums {
			asm.VPSHUFB(codes, tables[pair], part)
			asm.VPADDB(part, sum, sum)
		}
		repeat(rows, spike, 4, spikesEnd)

		for slot := range count {
			sum, cells := sums[slot/2], op.Mem{Base: ring, Index: at, Scale: 1}
			if slot%2 == 1 {
				asm.VPSRLW(op.U8(4), sum, sum)
			}
			asm.MOVLQSX(op.Mem{Base: slots, Disp: 4 * slot}, at)
			asm.VANDPS(half, sum, part)
			asm.VPADDB(cells, part, part)
			asm.VMOVUPS(part, cells)
		}
		asm.ADDQ(op.U8(t.bytes), matrix)
		repeat(columns, ring, t.bytes, ringEnd)
		finish()
	})
}
