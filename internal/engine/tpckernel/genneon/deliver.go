package main

import (
	"fmt"

	"github.com/striate-sim/striate/internal/base/neon"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
)

const chunkVectors = tpckernel.Chunk / 16

// classify emits the twin of Classify. It looks up |dx| in each row of the table in turn,
// and the lanes whose |dy| is that row's keep the result.
func classify() {
	neon.Function("classifyNEON", 80)
	neon.Do("MOVD matrix_base+0(FP), R0; MOVD matrix_len+8(FP), R1; ADD R0, R1; MOVD table+24(FP), R2")
	neon.Do("MOVD xs_base+32(FP), R3; MOVD ys_base+56(FP), R4; MOVD xs_len+40(FP), R5; MOVD R3, R6; MOVD R4, R7")
	left, one := neon.Vector(), neon.Constant(0x01010101)
	x, y, row, index, found, mine := neon.Vector(), neon.Vector(), neon.Vector(), neon.Vector(), neon.Vector(), neon.Vector()
	dx, dy, codes := neon.Vectors(chunkVectors), neon.Vectors(chunkVectors), neon.Vectors(chunkVectors)
	neon.Do("MOVBU Table_Left(R2), R8; VDUP R8, V%d.B16", left)

	neon.Label("sources")
	neon.Do("MOVBU.P 1(R6), R8; VDUP R8, V%d.B16; MOVBU.P 1(R7), R8; VDUP R8, V%d.B16", x, y)
	neon.Do("MOVD R3, R9; MOVD R4, R10; MOVD R5, R11")
	neon.Label("columns")
	for i := range codes {
		neon.Do("FMOVQ.P 16(R9), F%d; FMOVQ.P 16(R10), F%d", dx[i], dy[i])
		neon.ByteDistance(dx[i], dx[i], x)
		neon.SubBytes(dx[i], dx[i], left)
		neon.ByteDistance(dy[i], dy[i], y)
		neon.Zero(codes[i])
	}
	neon.Zero(index)
	neon.Do("MOVD Table_Rows(R2), R12; MOVD (Table_Rows+8)(R2), R13")
	neon.Label("rows")
	neon.Do("FMOVQ.P 16(R12), F%d", row)
	for i := range codes {
		neon.LookUp(found, row, dx[i])
		neon.EqualBytes(mine, dy[i], index)
		neon.Insert(codes[i], found, mine)
	}
	neon.AddBytes(index, index, one)
	neon.Do("SUB $1, R13; CBNZ R13, rows")
	for _, v := range codes {
		neon.Do("FMOVQ.P F%d, 16(R0)", v)
	}
	neon.Do("SUB $%d, R11; CBNZ R11, columns; CMP R1, R0; BLO sources; RET", tpckernel.Chunk)
}

// spread emits the twin of spreadPortable, once for each number of slots. A table turns two
// codes into a 1 in the low or the high half of a byte, so one addition counts both.
func spread() {
	const pairs, ways = tpckernel.MaxCodes / 2, 2
	neon.Function("spreadNEON", 72)
	neon.Do("MOVD ring+0(FP), R0; MOVD matrix+8(FP), R1; MOVD width+16(FP), R2; MOVD slots_base+48(FP), R3; MOVD slots_len+56(FP), R4")
	neon.Do("MOVD R2, R5; MOVD $·pairTables(SB), R6")
	tables, sums, codes := neon.Vectors(pairs), neon.Vectors(pairs*ways), neon.Vectors(ways)
	part, cells, half := neon.Vector(), neon.Vector(), neon.Constant(0x0F0F0F0F)
	var counts []int
	for pair, table := range tables {
		neon.Load(table, fmt.Sprintf("%d(R6)", 16*pair))
		counts = append(counts, 2*(pairs-pair), 2*(pairs-pair)-1)
	}
	choose("slots", "R4", counts, func(count int) {
		columns, rows := fmt.Sprint("columns", count), fmt.Sprint("rows", count)
		neon.Label(columns)
		for _, sum := range sums[:(count+1)/2*ways] {
			neon.Zero(sum)
		}
		neon.Do("MOVD spiking_base+24(FP), R7; MOVD spiking_len+32(FP), R8")
		neon.Label(rows)
		neon.Do("MOVW.P 4(R7), R9; MUL R2, R9; ADD R1, R9")
		for way := range ways {
			neon.Load(codes[way], fmt.Sprintf("%d(R9)", 16*way))
		}
		for i, sum := range sums[:(count+1)/2*ways] {
			neon.LookUp(part, tables[i/ways], codes[i%ways])
			neon.AddBytes(sum, sum, part)
		}
		neon.Do("SUB $1, R8; CBNZ R8, %s", rows)
		for slot := range count {
			neon.Do("MOVW %d(R3), R9; ADD R0, R9", 4*slot)
			for way, sum := range sums[slot/2*ways:][:ways] {
				if slot%2 == 1 {
					neon.ShiftWords(sum, sum, 4)
				}
				address := fmt.Sprintf("%d(R9)", 16*way)
				neon.And(part, sum, half)
				neon.Load(cells, address)
				neon.AddBytes(cells, cells, part)
				neon.Store(cells, address)
			}
		}
		neon.Do("ADD $%d, R0; ADD $%[1]d, R1; SUB $%[1]d, R5; CBNZ R5, %s; RET", 16*ways, columns)
	})
}

// collect emits the twin of Collect. The weight repeats in a word as often as it fits.
func collect() {
	neon.Function("collectNEON", 68)
	neon.Do("MOVD cells+0(FP), R0; MOVD cellBytes+8(FP), R1; MOVD spikes_base+16(FP), R2; MOVD spikes_len+24(FP), R3; CBZ R3, done")
	weight, counts, term := neon.Repeat(neon.Vector(), "weight+64(FP)"), neon.Vectors(chunkVectors), neon.Vector()
	wider := map[int]neon.V{1: neon.Vector(), 2: neon.Vector()}
	choose("bytes", "R1", []int{1, 2, 4}, func(cellBytes int) {
		chunks, offsets := fmt.Sprint("chunks", cellBytes), fmt.Sprint("offsets", cellBytes)
		neon.Label(chunks)
		for _, count := range counts {
			neon.Zero(count)
		}
		neon.Do("MOVD offsets_base+40(FP), R4; MOVD offsets_len+48(FP), R5")
		neon.Label(offsets)
		neon.Do("MOVW.P 4(R4), R6; ADD R2, R6")
		for i, count := range counts {
			neon.Load(term, fmt.Sprintf("%d(R6)", 16*i))
			neon.AddBytes(count, count, term)
		}
		neon.Do("SUB $1, R5; CBNZ R5, %s", offsets)
		var add func(count neon.V, size int)
		add = func(count neon.V, size int) {
			if size == cellBytes {
				neon.Load(term, "(R0)")
				neon.AddProduct[size](term, count, weight)
				neon.Do("FMOVQ.P F%d, 16(R0)", term)
				return
			}
			for _, widenHalf := range neon.Widen[size] {
				widenHalf(wider[size], count)
				add(wider[size], 2*size)
			}
		}
		for _, count := range counts {
			add(count, 1)
		}
		neon.Do("ADD $%d, R2; SUB $%[1]d, R3; CBNZ R3, %s; RET", tpckernel.Chunk, chunks)
	})
	neon.Label("done")
	neon.Do("RET")
}
