package matrix

import "github.com/striate-sim/striate/internal/base/isa"

const (
	tileRows, tileColumns = 8, 16
	// A block of at most depth × blockColumns elements of b stays in the second level of cache.
	depth, blockColumns = 576, 64
)

// A tileKernel adds to a tile of c the product of 8 rows of a and 16 columns of b,
// over a positive number of terms. Strides are in elements.
type tileKernel func(c, a, b []float32, cStride, aStride, bStride, terms int)

// The kernels in use.
var bestTile, bestPairTile = tileFor(isa.Default()), pairTileFor(isa.Default())

// SetProduct overwrites m with a·b.
func (m Dense) SetProduct(a Dense, b Factor) {
	m.Clear()
	m.AddProduct(a, b)
}

// AddProduct adds a·b to m.
func (m Dense) AddProduct(a Dense, b Factor) { m.addProduct(a, b, bestTile) }

func (m Dense) addProduct(a Dense, b Factor, tile tileKernel) {
	if a.Rows != m.Rows || b.columns != m.Columns || a.Columns != b.terms {
		panic("matrix: the shapes of a product do not match")
	}
	parts := a.Columns/depth + 1
	some := padded((a.Columns + parts - 1) / parts)
	for first := 0; first < m.Columns; first += blockColumns {
		for k := 0; k < a.Columns; k += some {
			terms, end := min(some, a.Columns-k), min(first+blockColumns, m.Columns)
			for i := 0; i < m.Rows; i += tileRows {
				// The slices' lengths check the bounds for the assembly.
				left := a.data[i*a.stride+k:][:(tileRows-1)*a.stride+terms]
				for j := first; j < end; j += tileColumns {
					sums := m.data[i*m.stride+j:][:(tileRows-1)*m.stride+tileColumns]
					right := b.data[j/tileColumns*b.stripStride+k*b.stride:][:(terms-1)*b.stride+tileColumns]
					tile(sums, left, right, m.stride, a.stride, b.stride, terms)
				}
			}
		}
	}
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
