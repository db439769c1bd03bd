package activeset

// This file bounds the number of driven neurons that can reach any one cell of a single layer.

// fewDriven is the most driven neurons for which whole rows of the sheet may give a useful bound.
const fewDriven = 512

// densest returns the most of the sorted cells that lie within span of each other.
func densest(cells []int32, span int) int {
	most := 0
	for i, cell := range cells {
		if int(cell-cells[i-most]) <= span {
			most++
		}
	}
	return most
}

// mostCrowded counts the set's cells in tiles, and returns the most in any block of tiles
// that is large enough to cover the stencils wherever they lie.
func (s *Set) mostCrowded(p *Proof) int {
	const block = 5 // tiles along each side
	layer, patch := &p.tables.Layers[0], p.grid.Patches[0]
	reach := layer.Reach()
	width, height := uint32((reach.Right-reach.Left)/(block-1)+1), (reach.Bottom-reach.Top)/(block-1)+1
	// Zeros above and to the left of the tiles let every block be a difference of running sums.
	across, down := (layer.Width-1)/int(width)+1+block, (layer.Height-1)/height+1+block
	s.tiles = append(s.tiles[:0], make([]int32, across*down)...)
	y, rowStart, row := 0, int32(patch.Origin), s.tiles[block*across+block:]
	for _, cell := range s.Cells {
		for cell >= rowStart+int32(patch.Stride) {
			y, rowStart = y+1, rowStart+int32(patch.Stride)
			row = s.tiles[(block+y/height)*across+block:]
		}
		row[uint32(cell-rowStart)/width]++
	}
	var most int32
	for y := block; y < down; y++ {
		row, above, beyond := s.tiles[y*across:][:across], s.tiles[(y-1)*across:][:across], s.tiles[(y-block)*across:][:across]
		var sum int32
		for x := block; x < across; x++ {
			sum += row[x]
			row[x] = sum + above[x]
			most = max(most, row[x]-row[x-block]-beyond[x]+beyond[x-block])
		}
	}
	return int(most)
}
