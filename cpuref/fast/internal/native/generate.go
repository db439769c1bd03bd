package native

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/equation/program"
)

// operand is a vector register or, if that is none, a slot of the scratch memory.
type operand struct{ register, slot int }

const none = -1

// shape describes a machine to the generator.
type shape struct {
	lanes, registers int
	// ways is the number of vectors that a turn of the loop takes through the program side by
	// side. That gives the processor independent work while an operation is under way.
	ways int
	// readsMemory is set if the last operand of an operation may be a slot.
	readsMemory bool
}

// machine writes the instructions of one instruction set. An operation's result may go to the
// register of one of its operands.
type machine interface {
	shape() shape
	start()
	startLoop()
	finish() ([]byte, error)

	constant(to int, word uint32)
	uniform(to, k int)
	load(to, plane, way int)
	store(from, plane, way int)
	// flag is called for each way in turn, with nothing but moves and spills between.
	flag(from, flag, way int)
	move(to int, from operand)
	spill(from, slot int)
	unary(op program.Op, to, a int, k uint32)
	// binary computes "a op b", or if swapped "b op a", which only a swappable operation is.
	binary(op program.Op, to, a int, b operand, swapped bool)
	canSwap(op program.Op) bool
	blend(to, mask, otherwise int, chosen operand)
	// skipUnlessAny jumps, if no mask has a true lane, to where land is then called.
	skipUnlessAny(masks []int) (land func())
}

// value is the result of an instruction for one way. Shared instructions have only way 0.
type value struct {
	ref program.Ref
	way int
}

// generator allocates registers in one pass. When it runs out, it gives up the value whose next
// use is furthest off.
type generator struct {
	machine
	code        []program.Instruction
	shared      int
	ways        int
	readsMemory bool

	now    int     // Counts the instructions, each once for each way.
	uses   [][]int // By place: the times at which a value is read.
	held   []value // By register.
	pinned []bool
	slots  []int   // By place; none for a value that has no slot.
	owners []value // By slot.
	most   int     // Slots.
}

var empty = value{ref: none}

// generate writes the code of a program, and returns the number of slots that it needs.
func generate(p *program.Program, m machine) int {
	s := m.shape()
	g := &generator{
		machine: m, code: schedule(p), shared: p.Shared, ways: s.ways, uses: make([][]int, (1+len(p.Code))*s.ways), readsMemory: s.readsMemory,
		held: slices.Repeat([]value{empty}, s.registers), pinned: make([]bool, s.registers), slots: slices.Repeat([]int{none}, (1+len(p.Code))*s.ways),
	}
	order := g.order()
	for time, v := range order {
		for _, read := range g.reads(v) {
			g.uses[g.place(read)] = append(g.uses[g.place(read)], time)
		}
	}
	g.start()
	// What the lanes share is computed once, and waits in slots.
	for ; g.now < g.shared; g.now++ {
		g.emit(order[g.now])
	}
	for register := range g.held {
		g.evict(register)
	}
	g.startLoop()
	for g.now < len(order) {
		if g.code[order[g.now].ref].Op == program.Skip {
			g.branch(order)
		} else {
			g.emit(order[g.now])
			g.now++
		}
	}
	return g.most
}

// order lists the values to compute. An output goes out as soon as it is ready and its plane
// has been read, which frees its register.
func (g *generator) order() (order []value) {
	after, loads := map[int][]program.Ref{}, map[uint32]int{}
	outside := make([]int, len(g.code)) // The instruction itself, or the end of the branch round it.
	for i, in := range g.code {
		outside[i] = max(outside[i], i, g.shared-1)
		switch in.Op {
		case program.Skip:
			for j := i; j < int(in.K); j++ {
				outside[j] = int(in.K)
			}
		case program.Load:
			loads[in.K] = outside[i]
		case program.Store:
			after[max(outside[in.A], loads[in.K])] = append(after[max(outside[in.A], loads[in.K])], program.Ref(i))
		case program.Flag:
			after[outside[in.A]] = append(after[outside[in.A]], program.Ref(i))
		}
	}
	for i, in := range g.code {
		if i < g.shared {
			order = append(order, value{program.Ref(i), 0})
		}
		refs := after[i]
		if i >= g.shared && in.Op != program.Store && in.Op != program.Flag {
			refs = append([]program.Ref{program.Ref(i)}, refs...)
		}
		for _, ref := range refs {
			for way := range g.ways {
				order = append(order, value{ref, way})
			}
		}
	}
	return order
}

func (g *generator) reads(v value) []value {
	var reads []value
	for _, ref := range g.code[v.ref].Operands() {
		if int(ref) < g.shared {
			reads = append(reads, value{ref, 0})
		} else {
			reads = append(reads, value{ref, v.way})
		}
	}
	return reads
}

// place numbers the values, and empty too.
func (g *generator) place(v value) int { return int(v.ref+1)*g.ways + v.way }

// nextUse returns when a value is read from now on, or MaxInt.
func (g *generator) nextUse(v value) int {
	uses := &g.uses[g.place(v)]
	for len(*uses) > 0 && (*uses)[0] < g.now-1 { // Time goes back by one at most.
		*uses = (*uses)[1:]
	}
	for _, use := range *uses {
		if use >= g.now {
			return use
		}
	}
	return math.MaxInt
}

// laterUses counts the instructions after the present one that read a value.
func (g *generator) laterUses(v value) int {
	uses := g.uses[g.place(v)]
	passed, _ := slices.BinarySearch(uses, g.now+1)
	return len(uses) - passed
}

// idleRegisters counts those that hold nothing that is still needed.
func (g *generator) idleRegisters() (n int) {
	for register, v := range g.held {
		if !g.pinned[register] && g.nextUse(v) == math.MaxInt {
			n++
		}
	}
	return n
}

// evict empties a register, and keeps its value in a slot if that is still needed.
func (g *generator) evict(register int) {
	v := g.held[register]
	if g.slots[g.place(v)] == none && g.nextUse(v) != math.MaxInt {
		g.spill(register, len(g.owners))
		g.slots[g.place(v)], g.owners = len(g.owners), append(g.owners, v)
		g.most = max(g.most, len(g.owners))
	}
	g.held[register] = empty
}

// take returns an empty register other than the spared ones.
func (g *generator) take(spared ...int) int {
	best, furthest := none, -1
	for register, v := range g.held {
		if g.pinned[register] || slices.Contains(spared, register) {
			continue
		}
		use := g.nextUse(v)
		if g.readsMemory && use != math.MaxInt && g.slots[g.place(v)] != none {
			use += len(g.code) // It costs nothing to give up.
		}
		if use > furthest {
			best, furthest = register, use
		}
		if use == math.MaxInt {
			break
		}
	}
	g.evict(best)
	return best
}

func (g *generator) where(v value) operand {
	return operand{slices.Index(g.held, v), g.slots[g.place(v)]}
}

// fetch brings a value into a register, but not one of the spared ones.
func (g *generator) fetch(v value, spared ...int) int {
	at := g.where(v)
	if at.register == none {
		register := g.take(spared...)
		g.move(register, at)
		g.held[register], at.register = v, register
	}
	return at.register
}

// last is fetch for an operand that may stay in memory. Loads are scarcer than registers that are
// to spare, so a shared value takes one of those if several more instructions read it.
func (g *generator) last(v value, spared ...int) operand {
	if !g.readsMemory || int(v.ref) < g.shared && g.laterUses(v) >= g.ways && g.idleRegisters() >= g.ways {
		g.fetch(v, spared...)
	}
	return g.where(v)
}

// result returns the register for a value whose operands have been fetched.
func (g *generator) result(v value) int {
	g.now++ // An operand that is not read again gives way without being saved.
	register := g.take()
	g.now--
	g.held[register] = v
	return register
}

func (g *generator) emit(v value) {
	in, reads := g.code[v.ref], g.reads(v)
	switch in.Op {
	case program.Constant:
		g.constant(g.result(v), in.K)
	case program.Uniform:
		g.uniform(g.result(v), int(in.K))
	case program.Load:
		g.load(g.result(v), int(in.K), v.way)
	case program.Store:
		g.store(g.fetch(reads[0]), int(in.K), v.way)
	case program.Flag:
		g.flag(g.fetch(reads[0]), int(in.K), v.way)
	case program.Select:
		g.choose(reads, func() int { return g.result(v) })
	default:
		if len(reads) == 1 {
			a := g.fetch(reads[0])
			g.unary(in.Op, g.result(v), a, in.K)
			return
		}
		op := in.Op
		if op == program.IntLess || op == program.AndNot { // Machines have "greater" and "not-and".
			slices.Reverse(reads)
		}
		swapped := g.canSwap(op) && g.where(reads[0]).register == none
		if swapped {
			slices.Reverse(reads)
		}
		a := g.fetch(reads[0], g.where(reads[1]).register)
		b := g.last(reads[1], a)
		g.binary(op, g.result(v), a, b, swapped)
	}
}

// choose writes a Select of the three values to a register that is asked for last.
func (g *generator) choose(reads []value, to func() int) {
	mask := g.fetch(reads[0], g.where(reads[1]).register, g.where(reads[2]).register)
	otherwise := g.fetch(reads[2], mask, g.where(reads[1]).register)
	chosen := g.last(reads[1], mask, otherwise)
	g.blend(to(), mask, otherwise, chosen)
}

// branch writes a Skip, the instructions that it skips, and their Select. The results start as
// the Select's last operand. The branch then puts back whatever it has displaced, so that both
// paths end with the same values in the same registers.
func (g *generator) branch(order []value) {
	root := program.Ref(g.code[order[g.now].ref].K)
	var results, masks []int
	for way := range g.ways {
		register := g.take()
		g.move(register, g.where(g.reads(value{root, way})[2]))
		g.pinned[register], results = true, append(results, register)
	}
	for way := range g.ways {
		masks = append(masks, g.fetch(g.reads(value{root, way})[0], masks...))
	}
	land, before, filled := g.skipUnlessAny(masks), slices.Clone(g.held), len(g.owners)
	for g.now += g.ways; order[g.now].ref != root; g.now++ {
		g.emit(order[g.now])
	}
	for way, register := range results {
		g.choose(g.reads(value{root, way}), func() int { return register })
		g.now++
	}
	for register, v := range before {
		if g.nextUse(v) == math.MaxInt {
			v = empty
		} else if g.held[register] != v {
			g.move(register, operand{none, g.slots[g.place(v)]})
		}
		g.held[register] = v
	}
	for _, v := range g.owners[filled:] { // The other path has not filled these.
		g.slots[g.place(v)] = none
	}
	g.owners = g.owners[:filled]
	for way, register := range results {
		g.held[register], g.pinned[register] = value{root, way}, false
	}
	land()
}
