package fast

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// recipe is a way to count the spikes that a set of taps brings. Delays grow with distance, so many
// taps are another one moved by a cell and a step. What they bring to a cell is what the others
// brought to its neighbour in the step before, and that has been counted already.
type recipe struct {
	kind   tpckernel.TallyKind
	dx, dy int32 // From the neighbour to the cell.
	// kept are the taps whose counts the next step uses. A Changed recipe keeps them all, and a Doubled one a part.
	kept []wiring.Tap
	// taps are those of the last tally.
	taps []wiring.Tap
	cost int // What estimate gives.
}

// farthestMove bounds dx and dy, in cells.
const farthestMove = 3

// recipeFor returns the cheapest recipe for some taps, which differ and are sorted by delay.
func recipeFor(taps []wiring.Tap) recipe {
	best, has := recipe{taps: taps}, map[wiring.Tap]bool{}
	for _, tap := range taps {
		has[tap] = true
	}
	best.cost = best.estimate()
	for dy := int32(-farthestMove); dy <= farthestMove; dy++ {
		for dx := int32(-farthestMove); dx <= farthestMove; dx++ {
			for _, r := range []recipe{changedRecipe(taps, has, dx, dy), doubledRecipe(taps, has, dx, dy)} {
				if r.cost = r.estimate(); len(r.kept) > 0 && r.cost < best.cost {
					best = r
				}
			}
		}
	}
	return best
}

// moved returns the tap that follows so many moves later.
func (r *recipe) moved(tap wiring.Tap, moves int32) wiring.Tap {
	return wiring.Tap{DX: tap.DX + moves*r.dx, DY: tap.DY + moves*r.dy, Delay: tap.Delay + moves}
}

// changedRecipe sees the taps as lines, and counts only what enters and leaves them. It keeps nothing if they are too many.
func changedRecipe(taps []wiring.Tap, has map[wiring.Tap]bool, dx, dy int32) recipe {
	r := recipe{kind: tpckernel.Changed, dx: dx, dy: dy, kept: taps}
	var entering, leaving []wiring.Tap
	for _, tap := range taps {
		if !has[r.moved(tap, -1)] {
			entering = append(entering, tap)
		}
		if !has[r.moved(tap, 1)] {
			leaving = append(leaving, r.moved(tap, 1))
		}
	}
	if len(entering) > tpckernel.Lines {
		return recipe{}
	}
	padding := slices.Repeat(taps[:1], tpckernel.Lines-len(entering))
	r.taps = slices.Concat(leaving, padding, entering, padding)
	return r
}

// doubledRecipe pairs the taps, counts the first of each pair, and then those that have no partner.
func doubledRecipe(taps []wiring.Tap, has map[wiring.Tap]bool, dx, dy int32) recipe {
	r, second := recipe{kind: tpckernel.Doubled, dx: dx, dy: dy}, map[wiring.Tap]bool{}
	for _, tap := range taps {
		switch {
		case second[tap]:
		case has[r.moved(tap, 1)] && 2*len(r.kept)+2 < len(taps): // A tally needs a tap of its own.
			r.kept, second[r.moved(tap, 1)] = append(r.kept, tap), true
		default:
			r.taps = append(r.taps, tap)
		}
	}
	return r
}

// leadsAgainst reports whether a tap leads against the move, in rows of some length. Only such a
// tap brings spikes to the cells beyond the canvas whose counts the next step reads.
func (r *recipe) leadsAgainst(tap wiring.Tap, stride int32) bool {
	return int64(tap.DY*stride+tap.DX)*int64(r.dy*stride+r.dx) < 0
}

// estimate returns the work for a vector, in taps.
func (r *recipe) estimate() (cost int) {
	const setOut, plane = 5, 3 // Of a tally, and of reading or writing counts.
	tally := func(taps []wiring.Tap) int { return setOut + len(taps) + 2*plane*((len(taps)+14)/15) }
	if slices.ContainsFunc(r.kept, func(tap wiring.Tap) bool { return r.leadsAgainst(tap, math.MaxUint8) }) {
		cost = setOut
	}
	switch r.kind {
	case tpckernel.Changed:
		cost += 2 * plane
	case tpckernel.Doubled:
		cost += tally(r.kept) + plane
	case tpckernel.Plain:
	}
	return cost + tally(r.taps)
}

// reach returns the smallest box that holds the move and the taps.
func (r *recipe) reach() (box wiring.Box) {
	for _, tap := range slices.Concat(r.kept, r.taps, []wiring.Tap{r.moved(wiring.Tap{}, 1)}) {
		box = box.With(tap)
	}
	return box
}
