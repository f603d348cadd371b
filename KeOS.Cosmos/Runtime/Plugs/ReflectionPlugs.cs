using System.Runtime;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>What <c>Delegate.Method</c> and <c>MethodInfo.Invoke</c> ask of the runtime.</summary>
internal static unsafe class ReflectionPlugs
{
    private const byte HasAssociatedData = 0x10;
    private const byte HasStubTarget = 0x01;

    /// <summary>How a struct's method is called on a box: <c>add rdi, 8</c>, and a <c>jmp</c> to the method.</summary>
    private static ReadOnlySpan<byte> UnboxingStub => [0x48, 0x83, 0xC7, 0x08, 0xE9];

    [RuntimeExport("RhGetCodeTarget")]
    private static byte* SkipUnboxing(byte* code)
    {
        // The compiler's stubs have no unwind information, which tells them from a method that begins alike.
        if (code is null || !new ReadOnlySpan<byte>(code, UnboxingStub.Length).SequenceEqual(UnboxingStub)
            || FrameDescription.TryFind((ulong)code, out _))
            return code;
        byte* distance = code + UnboxingStub.Length;
        return distance + sizeof(int) + *(int*)distance;
    }

    /// <summary>A generic struct's stub is a real method, whose data names its target.</summary>
    [RuntimeExport("RhGetTargetOfUnboxingAndInstantiatingStub")]
    private static byte* TargetOfGenericStub(ulong code)
    {
        if (!FrameDescription.TryFind(code, out FrameDescription method) || method.MethodData is null)
            return null;
        var reader = new ByteReader(method.MethodData);
        if ((reader.Read<byte>() & HasAssociatedData) == 0)
            return null;
        reader = new ByteReader(reader.ReadRelative());
        return (reader.Read<byte>() & HasStubTarget) != 0 ? reader.ReadRelative() : null;
    }

    // Invoke keeps a long list of arguments on the stack, every word of which the collector scans anyway.
    [RuntimeExport("RhRegisterForGCReporting")]
    private static void ReportArguments(nint arguments)
    {
    }

    [RuntimeExport("RhUnregisterForGCReporting")]
    private static void ForgetArguments(nint arguments)
    {
    }
}
