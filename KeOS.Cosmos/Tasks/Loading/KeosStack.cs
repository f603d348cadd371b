using System.Runtime.InteropServices;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// A new KeOS program's stack. From the top down: the arguments, padding, the pointers to them, and a zero.
/// </summary>
internal static class KeosStack
{
    private const ulong Top = 0x4748_0000;
    private const ulong Size = 64 << 10;

    public static Result Build(MmStruct mm, ProgramArguments strings, ref UserRegisters registers)
    {
        Va stringsAt = new Va(Top) - (ulong)strings.ArgumentsLength;
        ulong[] words = new ulong[strings.ArgumentCount + 2];
        var stackPointer = new Va((stringsAt.Value & ~(sizeof(ulong) - 1UL)) - ((ulong)words.Length * sizeof(ulong)));
        if (stackPointer.Value < Top - Size)
            return KernelError.ArgumentListTooLong;

        strings.FillPointers(words.AsSpan(1, strings.ArgumentCount), default, stringsAt);
        if (mm.DoMmap(new Va(Top - Size), Size, Permission.ReadWrite).Fails(out _, out KernelError error) ||
            mm.Write(stringsAt, strings.Bytes[..strings.ArgumentsLength]).Fails(out error) ||
            mm.Write(stackPointer, MemoryMarshal.AsBytes(words.AsSpan())).Fails(out error))
        {
            return error;
        }

        registers.Rsp = stackPointer.Value;
        registers.Rdi = (ulong)strings.ArgumentCount;
        registers.Rsi = stackPointer.Value + sizeof(ulong);
        return Result.Ok;
    }
}
