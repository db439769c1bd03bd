package tpckernel

import "github.com/striate-sim/striate/internal/base/isa"

const (
	// MaxCodes is the number of codes that a matrix can hold. Each pair takes two vector
	// registers, and AVX2 has sixteen.
	MaxCodes = 10
	// MaxSpikes is the number of spikes that are spread at once: it counts in four bits.
	MaxSpikes = 15
	// TableWidth is the length of a row of a Table, which one byte shuffle looks up.
	TableWidth = 16
	// BandRows is the number of rows of which a Table has a whole multiple.
	BandRows = 10
	// MaxSide bounds the coordinates of points.
	MaxSide = 128
	// Nowhere is the y of the points that pad a matrix. They are beyond the reach of any Table.
	Nowhere = 255
)

// MatrixAlignment returns the number of columns of which a matrix has a whole multiple.
func MatrixAlignment(level isa.Level) int {
	if level == isa.AVX2 {
		return Chunk / 2
	}
	return Chunk
}

// Table gives a code to each offset (±dx, ±dy): Rows[dy][dx − Left], or 0 outside them.
type Table struct {
	Rows [][TableWidth]uint8 // At least BandRows, and only zeros from MaxSide on.
	Left uint8
}

// Classify fills a matrix with a row for each of the first few points and a column for
// every point: the code of the offset between the two. The number of points is a
// positive multiple of MatrixAlignment, and their ys rise.
func Classify(level isa.Level, matrix []uint8, table *Table, xs, ys []uint8) {
	if level != isa.Portable {
		classifyVector(level, matrix, table, xs, ys)
		return
	}
	distance := func(a, b uint8) uint8 { return max(a, b) - min(a, b) }
	for i := range matrix {
		row, column := i/len(xs), i%len(xs)
		dx, dy := distance(xs[row], xs[column])-table.Left, distance(ys[row], ys[column])
		if matrix[i] = 0; dx < TableWidth && int(dy) < len(table.Rows) {
			matrix[i] = table.Rows[dy][dx]
		}
	}
}
