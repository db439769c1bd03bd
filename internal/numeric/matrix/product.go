package matrix

import (
	"sync"

	"github.com/striate-sim/striate/internal/base/isa"
)

const (
	tileRows, tileColumns = 8, 16
	// A block of depth × blockColumns elements of b stays in the second level of cache, and
	// a tile's rows of a in the first.
	depth, blockColumns = 256, 128
	// A block is first copied together, tile by tile, if it serves so many rows.
	packedRows = 64
)

// A tileKernel adds to a tile of c the product of 8 rows of a and 16 columns of b,
// over a positive number of terms. Strides are in elements.
type tileKernel func(c, a, b []float32, cStride, aStride, bStride, terms int)

// The kernels in use.
var bestTile, bestPairTile = tileFor(isa.Default()), pairTileFor(isa.Default())

// SetProduct overwrites m with a·b.
func (m Dense) SetProduct(a, b Dense) {
	m.Clear()
	m.AddProduct(a, b)
}

// AddProduct adds a·b to m.
func (m Dense) AddProduct(a, b Dense) { m.addProduct(a, b, bestTile) }

func (m Dense) addProduct(a, b Dense, tile tileKernel) {
	if a.Rows != m.Rows || b.Columns != m.Columns || a.Columns != b.Rows {
		panic("matrix: the shapes of a product do not match")
	}
	var packed *block
	if m.Rows >= packedRows {
		packed = blocks.Get().(*block)
		defer blocks.Put(packed)
	}
	for first := 0; first < m.Columns; first += blockColumns {
		for k := 0; k < a.Columns; k += depth {
			terms, columns := min(depth, a.Columns-k), min(blockColumns, m.Columns-first)
			right := b.View(k, first, terms, columns)
			tileStride := tileColumns
			if packed != nil {
				right, tileStride = packed.fill(right), packedTile
			}
			for i := 0; i < m.Rows; i += tileRows {
				// The slices' lengths check the bounds for the assembly.
				left := a.data[i*a.stride+k:][:(tileRows-1)*a.stride+terms]
				for j := 0; j < columns; j += tileColumns {
					sums := m.data[i*m.stride+first+j:][:(tileRows-1)*m.stride+tileColumns]
					tile(sums, left, right.data[j/tileColumns*tileStride:][:(terms-1)*right.stride+tileColumns], m.stride, a.stride, right.stride, terms)
				}
			}
		}
	}
}

// packedTile is the elements from one tile of a block to the next: an odd number of cache lines.
const packedTile = (depth + 1) * tileColumns

// block holds a part of a right factor in the order in which it is read.
type block [blockColumns / tileColumns * packedTile]float32

var blocks = sync.Pool{New: func() any { return new(block) }}

// fill copies a matrix, and returns its first tile.
func (p *block) fill(m Dense) Dense {
	for i := range m.Rows {
		from := m.data[i*m.stride:][:padded(m.Columns)]
		for at := i * tileColumns; len(from) >= tileColumns; at, from = at+packedTile, from[tileColumns:] {
			to := (*[tileColumns]float32)(p[at:])
			*(*[4]float32)(to[0:]) = [4]float32(from[0:]) // One assignment of all would call memmove.
			*(*[4]float32)(to[4:]) = [4]float32(from[4:])
			*(*[4]float32)(to[8:]) = [4]float32(from[8:])
			*(*[4]float32)(to[12:]) = [4]float32(from[12:])
		}
	}
	return Dense{m.Rows, tileColumns, tileColumns, p[:]}
}

func tilePortable(c, a, b []float32, cStride, aStride, bStride, terms int) {
	for i := range tileRows {
		for j := 0; j < tileColumns; j += 8 {
			s := (*[8]float32)(c[i*cStride+j:])
			s0, s1, s2, s3, s4, s5, s6, s7 := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
			for k, x := range a[i*aStride:][:terms] {
				y := (*[8]float32)(b[k*bStride+j:])
				s0, s1, s2, s3 = s0+float32(x*y[0]), s1+float32(x*y[1]), s2+float32(x*y[2]), s3+float32(x*y[3])
				s4, s5, s6, s7 = s4+float32(x*y[4]), s5+float32(x*y[5]), s6+float32(x*y[6]), s7+float32(x*y[7])
			}
			*s = [8]float32{s0, s1, s2, s3, s4, s5, s6, s7}
		}
	}
}
