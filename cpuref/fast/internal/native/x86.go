package native

import "github.com/striate-sim/striate/internal/equation/program"

// x86 writes AVX2 or, if wide, AVX-512. The code gets its arguments in RDI, and keeps the lane
// in RCX, an eighth of that in RDX, and the scratch memory in RSI. RAX, RBX and K1 are spare.
type x86 struct {
	encoder
	wide   bool
	widths []int
	loop   int
}

// planeRegisters hold the addresses of the first planes.
var planeRegisters = []int{r8, r9, r10, r11, r12, r13, r15}

var (
	moveIn, moveOut  = opcode{0, 1, 0x10}, opcode{0, 1, 0x11} // VMOVUPS
	moveGeneral      = opcode{1, 1, 0x6E}                     // VMOVD
	broadcast        = opcode{1, 2, 0x58}                     // VPBROADCASTD
	broadcastGeneral = opcode{1, 2, 0x7C}
	widen            = map[int]opcode{1: {1, 2, 0x31}, 2: {1, 2, 0x33}, 4: moveIn} // VPMOVZXBD and VPMOVZXWD
	signBits         = opcode{0, 1, 0x50}                                          // VMOVMSKPS
	blendBySign      = opcode{1, 3, 0x4A}                                          // VBLENDVPS
	blendByMask      = opcode{1, 2, 0x65}                                          // VBLENDMPS
	maskToVector     = opcode{2, 2, 0x38}                                          // VPMOVM2D
	vectorToMask     = opcode{2, 2, 0x39}                                          // VPMOVD2M
	storeMask        = opcode{0, 1, 0x91}                                          // KMOVW
	maskToGeneral    = opcode{0, 1, 0x93}                                          // KMOVW
	shift            = opcode{1, 1, 0x72}

	x86Operations = map[program.Op]opcode{
		program.Add: {0, 1, 0x58}, program.Sub: {0, 1, 0x5C}, program.Mul: {0, 1, 0x59}, program.Min: {0, 1, 0x5D}, program.Max: {0, 1, 0x5F},
		program.Less: {0, 1, 0xC2}, program.LessEqual: {0, 1, 0xC2}, program.Equal: {0, 1, 0xC2},
		program.IntAdd: {1, 1, 0xFE}, program.IntSub: {1, 1, 0xFA}, program.IntMul: {1, 2, 0x40}, program.IntMax: {1, 2, 0x3D},
		program.IntLess: {1, 1, 0x66}, program.IntEqual: {1, 1, 0x76},
		program.And: {1, 1, 0xDB}, program.AndNot: {1, 1, 0xDF}, program.Or: {1, 1, 0xEB}, program.Xor: {1, 1, 0xEF},
		program.ToFloat: {0, 1, 0x5B}, program.ToInt: {2, 1, 0x5B},
	}
	// x86Predicates are those of VCMPPS, straight and swapped.
	x86Predicates = map[program.Op][2]int{program.Less: {0x11, 0x1E}, program.LessEqual: {0x12, 0x1D}, program.Equal: {0, 0}}
	x86Shifts     = map[program.Op]int{program.ShiftLeft: 6, program.ShiftRight: 2, program.ShiftSigned: 4}
)

const (
	moveToRegister = 0x8B
	k1             = 1
)

func (m *x86) shape() shape {
	if m.wide {
		return shape{lanes: 16, registers: 32, ways: 2, readsMemory: true}
	}
	return shape{lanes: 8, registers: 16, ways: 2, readsMemory: true}
}

// vector writes an instruction on whole vectors, of which a lane in memory has some bytes.
func (m *x86) vector(op opcode, width, register, second int, p place) {
	if m.wide {
		m.evex(op, 2, 0, 16*width, register, second, p)
	} else {
		m.vex(op, 1, register, second, p)
	}
}

func (m *x86) placeOf(o operand) place {
	if o.register != none {
		return inRegister(o.register)
	}
	return at(rsi, 4*m.shape().lanes*o.slot)
}

func (m *x86) start() { m.general(moveToRegister, rsi, at(rdi, scratchField)) }

func (m *x86) startLoop() {
	m.general(moveToRegister, rax, at(rdi, planesField))
	for plane, register := range planeRegisters[:min(len(planeRegisters), len(m.widths))] {
		m.general(moveToRegister, register, at(rax, 8*plane))
	}
	m.general(moveToRegister, rcx, at(rdi, fromField))
	m.general(moveToRegister, rdx, inRegister(rcx))
	m.general(0xC1, 5, inRegister(rdx)) // SHR
	m.bytes(3)
	m.loop = len(m.code)
}

func (m *x86) finish() ([]byte, error) {
	lanes := m.shape().lanes * m.shape().ways
	for i, register := range []int{rcx, rdx} {
		m.general(0x83, 0, inRegister(register)) // ADD
		m.bytes(lanes >> (3 * i))
	}
	m.general(0x3B, rcx, at(rdi, toField)) // CMP
	m.jump(ifLess)(m.loop)
	m.bytes(0xC5, 0xF8, 0x77, 0xC3) // VZEROUPPER and RET
	return m.code, nil
}

func (m *x86) constant(to int, word uint32) {
	m.bytes(0xB8) // MOV EAX
	if m.word(word); m.wide {
		m.vector(broadcastGeneral, 4, to, 0, inRegister(rax))
		return
	}
	m.vex(moveGeneral, 0, to, 0, inRegister(rax))
	m.vex(broadcast, 1, to, 0, inRegister(to))
}

func (m *x86) uniform(to, k int) {
	if m.general(moveToRegister, rax, at(rdi, uniformsField)); m.wide {
		m.evex(broadcast, 2, 0, 4, to, 0, at(rax, 4*k))
	} else {
		m.vex(broadcast, 1, to, 0, at(rax, 4*k))
	}
}

// lanesOf returns the place of a way's lanes in a plane.
func (m *x86) lanesOf(plane, way int) place {
	base := rax
	if plane < len(planeRegisters) {
		base = planeRegisters[plane]
	} else {
		m.general(moveToRegister, rax, at(rdi, planesField))
		m.general(moveToRegister, rax, at(rax, 8*plane))
	}
	return at(base, way*m.shape().lanes*m.widths[plane]).by(rcx, m.widths[plane])
}

func (m *x86) load(to, plane, way int) {
	m.vector(widen[m.widths[plane]], m.widths[plane], to, 0, m.lanesOf(plane, way))
}

// store writes only zeros to a narrow plane, so any part of the register will do, and with
// AVX2 the first way's store serves both.
func (m *x86) store(from, plane, way int) {
	switch width := m.widths[plane]; {
	case m.wide:
		m.evex(moveOut, width/2, 0, 16*width, from, 0, m.lanesOf(plane, way))
	case width == 4 || way == 0:
		m.vex(moveOut, min(width/2, 1), from, 0, m.lanesOf(plane, way))
	}
}

func (m *x86) flag(from, flag, way int) {
	if m.wide {
		m.vector(vectorToMask, 4, k1, 0, inRegister(from))
		m.general(moveToRegister, rax, at(rdi, flagsField+8*flag))
		m.vex(storeMask, 0, k1, 0, at(rax, 2*way).by(rdx, 1))
		return
	}
	m.vex(signBits, 1, rax, 0, inRegister(from))
	if way == 0 {
		m.general(moveToRegister, rbx, at(rdi, flagsField+8*flag))
	}
	m.bytes(0x88) // MOV from AL
	m.modRM(rax, at(rbx, way).by(rdx, 1), 1)
}

func (m *x86) move(to int, from operand) { m.vector(moveIn, 4, to, 0, m.placeOf(from)) }
func (m *x86) spill(from, slot int)      { m.vector(moveOut, 4, from, 0, m.placeOf(operand{none, slot})) }

func (m *x86) unary(op program.Op, to, a int, k uint32) {
	if direction, ok := x86Shifts[op]; ok {
		m.vector(shift, 4, direction, to, inRegister(a))
		m.bytes(int(k))
		return
	}
	m.vector(x86Operations[op], 4, to, 0, inRegister(a))
}

func (m *x86) canSwap(op program.Op) bool {
	switch op {
	case program.Sub, program.Min, program.Max, program.IntSub, program.IntLess, program.AndNot:
		return false
	}
	return true
}

func (m *x86) binary(op program.Op, to, a int, b operand, swapped bool) {
	predicates, comparesFloats := x86Predicates[op]
	// AVX-512 compares into a mask register.
	throughMask, result := m.wide && (comparesFloats || op == program.IntLess || op == program.IntEqual), to
	if throughMask {
		result = k1
	}
	if m.vector(x86Operations[op], 4, result, a, m.placeOf(b)); comparesFloats && swapped {
		m.bytes(predicates[1])
	} else if comparesFloats {
		m.bytes(predicates[0])
	}
	if throughMask {
		m.vector(maskToVector, 4, to, 0, inRegister(k1))
	}
}

func (m *x86) blend(to, mask, otherwise int, chosen operand) {
	if m.wide {
		m.vector(vectorToMask, 4, k1, 0, inRegister(mask))
		m.evex(blendByMask, 2, k1, 64, to, otherwise, m.placeOf(chosen))
		return
	}
	m.vex(blendBySign, 1, to, otherwise, m.placeOf(chosen))
	m.bytes(mask << 4)
}

func (m *x86) skipUnlessAny(masks []int) func() {
	for i, mask := range masks {
		register := []int{rbx, rax}[min(i, 1)]
		if m.wide {
			m.vector(vectorToMask, 4, k1, 0, inRegister(mask))
			m.vex(maskToGeneral, 0, register, 0, inRegister(k1))
		} else {
			m.vex(signBits, 1, register, 0, inRegister(mask))
		}
		m.general(0x0B, rbx, inRegister(register)) // OR
	}
	to := m.jump(ifZero)
	return func() { to(len(m.code)) }
}
