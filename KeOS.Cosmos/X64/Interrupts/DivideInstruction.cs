namespace KeOS.Cosmos.X64;

/// <summary>
/// The CPU raises one exception for a divisor of zero and for a quotient that does not fit. Only the divisor tells
/// them apart, so this decodes the operand of the <c>div</c> or <c>idiv</c> (Intel SDM volume 2, section 2.1).
/// </summary>
internal static unsafe class DivideInstruction
{
    private const int HasIndexByte = 4, NoIndex = 4, NoBase = 5;

    public static bool HasZeroDivisor(TrapFrame* frame)
    {
        byte* code = (byte*)frame->Rip;
        int rex = (*code & 0xF0) == 0x40 ? *code++ : 0;
        int mode = code[1] >> 6, operand = code[1] & 7;
        bool isLong = (rex & 8) != 0;
        ulong divisor = Register(frame, operand + ((rex & 1) << 3));
        if (mode != 3)
        {
            ulong address = Address(frame, code + 2, rex, mode, operand);
            divisor = isLong ? *(ulong*)address : *(uint*)address;
        }

        return (isLong ? divisor : (uint)divisor) == 0;
    }

    private static ulong Address(TrapFrame* frame, byte* next, int rex, int mode, int operand)
    {
        if (mode == 0 && operand == NoBase)
            return (ulong)(next + sizeof(int) + *(int*)next);

        ulong address = 0;
        if (operand == HasIndexByte)
        {
            int index = ((*next >> 3) & 7) + ((rex & 2) << 2);
            address = index == NoIndex ? 0 : Register(frame, index) << (*next >> 6);
            operand = *next++ & 7;
        }

        bool hasBase = mode != 0 || operand != NoBase;
        long displacement = mode == 1 ? *(sbyte*)next : mode == 2 || !hasBase ? *(int*)next : 0;
        return address + (ulong)displacement + (hasBase ? Register(frame, operand + ((rex & 1) << 3)) : 0);
    }

    private static ulong Register(TrapFrame* frame, int number)
    {
        ReadOnlySpan<ulong> registers =
        [
            frame->Rax, frame->Rcx, frame->Rdx, frame->Rbx, frame->Rsp, frame->Rbp, frame->Rsi, frame->Rdi,
            frame->R8, frame->R9, frame->R10, frame->R11, frame->R12, frame->R13, frame->R14, frame->R15,
        ];
        return registers[number];
    }
}
