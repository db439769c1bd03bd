package native

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/equation/program"
)

// lookahead bounds how far an instruction moves forward, and so the values that wait in registers.
const lookahead = 32

// latency is about the number of a program's instructions that a processor starts while one is under way.
func latency(op program.Op) int {
	switch op {
	case program.Load:
		return 8
	case program.Add, program.Sub, program.Mul, program.IntMul, program.ToFloat, program.ToInt:
		return 4
	}
	return 2
}

// schedule returns a program's code in an order in which an instruction seldom waits for the one
// before: the next is always the one whose operands are ready soonest. Outputs, and branches with
// all that they skip, keep their places.
func schedule(p *program.Program) []program.Instruction {
	const never = math.MaxInt
	code, place, ready := slices.Clone(p.Code), make([]program.Ref, len(p.Code)), make([]int, len(p.Code))
	for i := range p.Code {
		if place[i] = program.Ref(i); i >= p.Shared {
			ready[i] = never
		}
	}
	var window []int // The first instructions that have no place yet.
	for now, taken, fixedUntil := p.Shared, p.Shared, 0; now < len(code); now++ {
		for ; len(window) < lookahead && taken < len(code); taken++ {
			window = append(window, taken)
		}
		if first := p.Code[window[0]]; first.Op == program.Skip {
			fixedUntil = int(first.K) + 1
		}
		best, soonest := 0, never
		for k, i := range window {
			if op := p.Code[i].Op; k > 0 && (now < fixedUntil || op == program.Skip || op == program.Store || op == program.Flag) {
				break
			}
			start := now
			for _, operand := range p.Code[i].Operands() {
				start = max(start, ready[operand])
			}
			if start < soonest {
				best, soonest = k, start
			}
		}
		i, in := window[best], p.Code[window[best]]
		in.A, in.B, in.C = place[in.A], place[in.B], place[in.C]
		code[now], place[i], ready[i] = in, program.Ref(now), soonest+latency(in.Op)
		window = slices.Delete(window, best, best+1)
	}
	return code
}
